#pragma once

#include <array>
#include <string_view>

#include "core/search/neighbors.hpp"
#include "extension/arguments/comparison_reader.hpp"

// Row ids between the server's types and the core's strings of bytes.
namespace timewarp::pg {

// An id argument. It lasts as long as the call.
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

// The order of ORDER BY. Texts that a collation calls equal go by their bytes.
class CollatedOrder final : public IdOrder {
 public:
  // Of the aggregate that is being called.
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
