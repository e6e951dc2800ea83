#pragma once

#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/limits.hpp"
#include "core/search/top_k.hpp"

namespace timewarp {

inline constexpr int64_t kMaxNeighbors = 1'000'000;

// An id is a string of bytes: 8 for an integer, 16 for a UUID, and any number for text.
enum class IdKind : uint8_t { kInteger, kText, kUuid };

// Breaks ties between equal distances. The default compares the ids' bytes.
class IdOrder {
 public:
  virtual ~IdOrder() = default;
  [[nodiscard]] virtual bool less(std::string_view a, std::string_view b) const { return a < b; }
};

struct Neighbor {
  double distance;
  std::pmr::string id;
};

// The k best rows so far, by distance and then by id.
class Neighbors {
 public:
  // Refuses a k that is out of range.
  Neighbors(IdKind kind, int64_t k, Workspace& home);

  [[nodiscard]] IdKind kind() const { return kind_; }
  [[nodiscard]] int64_t k() const { return top_.k(); }
  [[nodiscard]] Workspace& home() const { return home_; }
  // The distance that a row must not exceed to have a chance.
  [[nodiscard]] double threshold() const { return top_.full() ? top_.worst().distance : kInfinity; }
  void require_k(int64_t k) const {
    if (k != top_.k()) refuse_other_k(k);
  }

  void offer(std::string_view id, double distance, const IdOrder& order, Workspace& workspace);
  void merge(const Neighbors& other, const IdOrder& order, Workspace& workspace);
  // Nearest first.
  std::pmr::vector<const Neighbor*> sorted(const IdOrder& order, Workspace& workspace) const;

  // The form in which it passes between processes.
  [[nodiscard]] size_t encoded_size() const;
  void encode(char* out, Workspace& workspace) const;
  // Validates the bytes, which may be anything.
  static Neighbors decode(std::string_view bytes, Workspace& home);

 private:
  [[noreturn]] void refuse_other_k(int64_t k) const;

  IdKind kind_;
  Workspace& home_;
  TopK<Neighbor> top_;
};

}  // namespace timewarp
