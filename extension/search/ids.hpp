#pragma once

#include <array>
#include <string_view>

#include "core/search/neighbors.hpp"
#include "extension/arguments/comparison_reader.hpp"

// Converts row ids between their SQL types and the byte strings that the core uses.
namespace timewarp::pg {

// An id argument as a byte string. The view is valid while both this object and the call exist.
class IdBytes {
 public:
  IdBytes(Call& call, Datum datum, IdKind kind);
  IdBytes(const IdBytes&) = delete;
  IdBytes& operator=(const IdBytes&) = delete;

  [[nodiscard]] std::string_view view() const { return view_; }

 private:
  std::array<char, sizeof(int64)> integer_{};
  std::string_view view_;
};

// Orders ids as ORDER BY would. Texts that are equal under the collation are ordered by their
// bytes.
class CollatedOrder final : public IdOrder {
 public:
  // Uses the collation of the aggregate call in `fcinfo`.
  CollatedOrder(IdKind kind, FunctionCallInfo fcinfo)
      : text_(kind == IdKind::kText), collation_(PG_GET_COLLATION()) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override;

 private:
  bool text_;
  Oid collation_;
};

// An array of (id, distance), of the type that the function being called returns.
Datum make_neighbor_array(FunctionCallInfo fcinfo, Call& call, const Neighbors& neighbors);

}  // namespace timewarp::pg
