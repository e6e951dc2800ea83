// The encoded form, in network byte order:
//
//   uint8    version, kind of id
//   uint32   k, number of rows
//   for each row: a float8 distance, a uint32 length and the id

#include "core/search/neighbors.hpp"

#include <algorithm>
#include <cinttypes>
#include <cmath>

#include "core/base/bytes.hpp"

namespace timewarp {
namespace {

constexpr uint8_t kNeighborsVersion = 1;
constexpr size_t kHeaderBytes = 2 * sizeof(uint8_t) + 2 * sizeof(uint32_t);
constexpr size_t kRowBytes = sizeof(double) + sizeof(uint32_t);

int64_t work_for(std::string_view id) { return 8 + std::ssize(id); }

struct Nearer {
  const IdOrder& order;
  Workspace& workspace;

  bool operator()(double distance, std::string_view id, const Neighbor& other) const {
    workspace.check_interrupts(work_for(id));
    return distance != other.distance ? distance < other.distance : order.less(id, other.id);
  }
  bool operator()(const Neighbor& a, const Neighbor& b) const {
    return (*this)(a.distance, a.id, b);
  }
};

bool fits(IdKind kind, size_t bytes) {
  return kind == IdKind::kText || bytes == (kind == IdKind::kInteger ? 8 : 16);
}

}  // namespace

Neighbors::Neighbors(IdKind kind, int64_t k, Workspace& home)
    : kind_(kind), home_(home), top_(k, home) {
  if (k < 1) throw Error(ErrorKind::kInvalidParameter, "k must be 1 or more, not %" PRId64, k);
  if (k > kMaxNeighbors) {
    throw Error(ErrorKind::kLimitExceeded, "k is %" PRId64 ", the limit is %" PRId64, k,
                kMaxNeighbors);
  }
}

void Neighbors::refuse_other_k(int64_t k) const {
  throw Error(ErrorKind::kInvalidParameter,
              "k must be the same for all rows of a group, but is both %" PRId64 " and %" PRId64,
              std::min(k, top_.k()), std::max(k, top_.k()));
}

void Neighbors::offer(std::string_view id, double distance, const IdOrder& order,
                      Workspace& workspace) {
  const Nearer nearer{order, workspace};
  if (top_.full() && !nearer(distance, id, top_.worst())) return;
  top_.offer({distance, std::pmr::string(id, &home_)}, nearer);
}

void Neighbors::merge(const Neighbors& other, const IdOrder& order, Workspace& workspace) {
  require_k(other.top_.k());
  if (other.kind_ != kind_) throw Error(ErrorKind::kInvalidParameter, "ids differ in type");
  for (const Neighbor& row : other.top_.heap()) offer(row.id, row.distance, order, workspace);
}

std::pmr::vector<const Neighbor*> Neighbors::sorted(const IdOrder& order,
                                                    Workspace& workspace) const {
  std::pmr::vector<const Neighbor*> rows(&workspace);
  rows.reserve(top_.heap().size());
  for (const Neighbor& row : top_.heap()) rows.push_back(&row);
  const Nearer nearer{order, workspace};
  std::sort(rows.begin(), rows.end(),
            [&](const Neighbor* a, const Neighbor* b) { return nearer(*a, *b); });
  return rows;
}

size_t Neighbors::encoded_size() const {
  size_t bytes = kHeaderBytes;
  for (const Neighbor& row : top_.heap()) bytes += kRowBytes + row.id.size();
  return bytes;
}

void Neighbors::encode(char* out, Workspace& workspace) const {
  ByteWriter writer(out);
  writer.put(kNeighborsVersion);
  writer.put(static_cast<uint8_t>(kind_));
  writer.put(static_cast<uint32_t>(top_.k()));
  writer.put(static_cast<uint32_t>(top_.heap().size()));
  for (const Neighbor& row : top_.heap()) {
    writer.put(row.distance);
    writer.put(static_cast<uint32_t>(row.id.size()));
    writer.put_bytes(row.id);
    workspace.check_interrupts(work_for(row.id));
  }
}

Neighbors Neighbors::decode(std::string_view bytes, Workspace& home) {
  ByteReader reader(bytes, "warp_nearest state");
  reader.get_version(kNeighborsVersion);
  const auto kind = static_cast<IdKind>(reader.get<uint8_t>());
  reader.require(kind <= IdKind::kUuid, "its type of id is unknown");
  Neighbors neighbors(kind, reader.get<uint32_t>(), home);
  const auto count = reader.get<uint32_t>();
  reader.require(count <= neighbors.top_.k(), "it has more than k rows");
  std::pmr::vector<Neighbor>& heap = neighbors.top_.heap();
  for (size_t row = 0; row < count; ++row) {
    const auto distance = reader.get<double>();
    reader.require(!std::isnan(distance), "a distance is NaN");
    reader.require(row == 0 || distance <= heap[(row - 1) / 2].distance,
                   "its rows are out of order");
    const std::string_view id = reader.get_bytes(reader.get<uint32_t>());
    reader.require(fits(kind, id.size()), "an id has the wrong length");
    heap.push_back({distance, std::pmr::string(id, &home)});
    home.check_interrupts(work_for(id));
  }
  reader.require(reader.remaining() == 0, "bytes follow its end");
  return neighbors;
}

}  // namespace timewarp
