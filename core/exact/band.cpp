#include "core/exact/band.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "core/base/buffer.hpp"
#include "core/exact/channels.hpp"

#include "core/base/each_target.hpp"
#include "core/exact/cells-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace timewarp::sweep::HWY_NAMESPACE {
namespace {

// Each vector count is compiled for each rule and kind of distance. To save build time, the scalar
// target has fewer counts.
constexpr int64_t kFewestVectors = kLanes == 1 ? 4 : 1;
constexpr int64_t kMostVectors = 8;
// The rounds between two checks for early abandoning.
constexpr int64_t kRoundsAtOnce = 16;

// Slot q of the even vectors holds diagonal 2 * (first_pair + q), and of the odd vectors the next.
// Round u computes the odd cells with i + j = 2u + 1, then the even ones with i + j = 2u + 2.
int64_t first_pair(const Grid& grid) { return grid.corridor().lowest >> 1; }

int64_t vectors_needed(const Grid& grid) {
  return std::max(((grid.corridor().highest >> 1) - first_pair(grid)) / kLanes + 1, kFewestVectors);
}

class BandSweep {
 public:
  struct Kernel {
    void (BandSweep::*run)() const;
    bool reads_tape;
  };

  BandSweep(const Grid& grid, Workspace& workspace)
      : grid_(grid),
        workspace_(workspace),
        vectors_(static_cast<int64_t>(std::bit_ceil<uint64_t>(vectors_needed(grid)))),
        slots_(vectors_ * kLanes),
        stride_(kChunkRounds + slots_),
        kernel_(choose_kernel<BandSweep>(grid, vectors_)),
        tape_size_(kernel_.reads_tape ? kRoundsAtOnce * 2 * slots_ : 0),
        storage_(4 * slots_ + tape_size_ + 2 * grid.channels() * stride_, workspace),
        cells_(storage_.data()),
        floors_(cells_ + 2 * slots_),
        tape_(floors_ + 2 * slots_),
        a_chunk_(tape_ + tape_size_),
        b_chunk_(a_chunk_ + grid.channels() * stride_) {
    std::fill_n(cells_, 4 * slots_, kInfinity);
    for (int64_t diagonal = grid.window().lowest; diagonal <= grid.window().highest; ++diagonal) {
      floors_[place(diagonal)] = 0;
    }
    cells_[place(0)] = grid.origin_value();
  }

  double distance(double threshold) {
    // With no threshold to check, the cells can stay in registers for a whole chunk.
    const int64_t at_once = threshold < kInfinity || tape_size_ > 0 ? kRoundsAtOnce : kChunkRounds;
    const auto goes_on = [&]() HWY_ATTR { return threshold == kInfinity || !all_above(threshold); };
    for (int64_t chunk = 0; chunk < chunk_count(); ++chunk) {
      if (!run_chunk(chunk, at_once, goes_on)) return kInfinity;
    }
    return cells_[place(grid_.columns() - grid_.rows())];
  }

  // Saves the cells at the start of each chunk, and recomputes each chunk during the traceback.
  Alignment align() {
    const int64_t size = 2 * slots_;
    Buffer<double> starts(chunk_count() * size, workspace_);
    for (int64_t chunk = 0; chunk < chunk_count(); ++chunk) {
      std::copy_n(cells_, size, &starts[chunk * size]);
      if (chunk + 1 < chunk_count()) run_chunk(chunk, kRoundsAtOnce, [] { return true; });
    }
    Buffer<double> history((std::min(kChunkRounds, round_count()) + 1) * size, workspace_);
    Walk walk(grid_, workspace_);
    for (int64_t chunk = chunk_count() - 1; chunk >= 0; --chunk) {
      std::copy_n(&starts[chunk * size], size, cells_);
      double* next = std::copy_n(cells_, size, history.data());
      run_chunk(chunk, 1, [&] {
        next = std::copy_n(cells_, size, next);
        return true;
      });
      const int64_t first_round = grid_.origin() + chunk * kChunkRounds;
      const auto value = [&](int64_t i, int64_t j) {
        if (!grid_.corridor().contains(i, j)) return kInfinity;
        return history[((i + j + 1) / 2 - first_round) * size + place(j - i)];
      };
      while (walk.i() + walk.j() > 2 * first_round) {
        const int64_t i = walk.i();
        const int64_t j = walk.j();
        walk.step_back({value(i - 1, j - 1), value(i - 1, j), value(i, j - 1)});
      }
    }
    return {walk.distance(), walk.finish()};
  }

  template <MetricKind kKind>
  HWY_NOINLINE void operator()() const {
    const int64_t work = work_of_vectors(grid_, 2);
    double* tape = tape_;
    for (int64_t round = 0; round < rounds_; ++round) {
      for (int64_t slot = 0; slot < slots_; slot += kLanes, tape += 2 * kLanes) {
        const double* a = a_points() - round + slot;
        const double* b = b_points() + round + slot;
        const Vectors<2> distances =
            point_distances<kKind, 2>(grid_, {{a, a - 1}, stride_}, {{b, b}, stride_});
        hn::Store(distances[0], kTag, tape);
        hn::Store(distances[1], kTag, tape + kLanes);
        workspace_.check_interrupts(work);
      }
    }
  }

  template <class R, Distances kWanted>
  static Kernel choose(int64_t vectors) {
    constexpr Distances kDistances = kLanes == 1 ? Distances::kOnTape : kWanted;
    constexpr bool kReadsTape = kDistances == Distances::kOnTape;
    if constexpr (!R::kReadsGaps) {
      if constexpr (kFewestVectors == 1) {
        if (vectors == 1) return {&BandSweep::run<R, kDistances, 1>, kReadsTape};
        if (vectors == 2) return {&BandSweep::run<R, kDistances, 2>, kReadsTape};
      }
      if (vectors == 4) return {&BandSweep::run<R, kDistances, 4>, kReadsTape};
      return {&BandSweep::run<R, kDistances, kMostVectors>, kReadsTape};
    }
    return {};
  }

 private:
  // The points are widened a chunk at a time, so memory does not grow with the series.
  static constexpr int64_t kChunkRounds = 8 * kRoundsAtOnce;

  [[nodiscard]] int64_t place(int64_t diagonal) const {
    return (diagonal & 1) * slots_ + (diagonal >> 1) - first_pair(grid_);
  }
  [[nodiscard]] int64_t round_count() const {
    return (grid_.rows() + grid_.columns() + 1) / 2 - grid_.origin();
  }
  [[nodiscard]] int64_t chunk_count() const {
    return (round_count() + kChunkRounds - 1) / kChunkRounds;
  }

  // Asks `goes_on` after every `at_once` rounds, and returns its last answer.
  template <class GoesOn>
  bool run_chunk(int64_t chunk, int64_t at_once, GoesOn goes_on) {
    const int64_t chunk_rounds = std::min(kChunkRounds, round_count() - chunk * kChunkRounds);
    load_chunks(grid_.origin() + chunk * kChunkRounds, chunk_rounds);
    workspace_.check_interrupts(chunk_rounds * (vectors_ + grid_.work_per_cell()));
    // The traceback reruns chunks with at_once == 1, which must not count as progress.
    if (chunk % 64 == 63 && at_once > 1) {
      workspace_.report_progress("sweeping",
                                 static_cast<double>(chunk) / static_cast<double>(chunk_count()));
    }
    for (done_ = 0; done_ < chunk_rounds; done_ += at_once) {
      rounds_ = std::min(at_once, chunk_rounds - done_);
      if (tape_size_ > 0) with_metric_kind(grid_.metric().kind, *this);
      (this->*kernel_.run)();
      if (!goes_on()) return false;
    }
    return true;
  }

  // For the odd cells of the next round. Slots go backwards through a and forwards through b.
  [[nodiscard]] const double* a_points() const { return a_chunk_ + kChunkRounds - done_; }
  [[nodiscard]] const double* b_points() const { return b_chunk_ + done_; }

  // out[x] gets point first + x, or first - x, and 0 beyond the ends.
  template <int kDirection>
  void widen(const Series& series, int64_t first, int64_t count, double* out) const {
    const int64_t entry = kDirection > 0 ? -first : first - (series.length - 1);
    const int64_t begin = std::clamp<int64_t>(entry, 0, count);
    const int64_t end = std::clamp<int64_t>(entry + series.length, 0, count);
    for (int64_t c = 0; c < grid_.channels(); ++c) {
      std::fill(out + c * stride_, out + c * stride_ + begin, 0.0);
      std::fill(out + c * stride_ + end, out + c * stride_ + count, 0.0);
    }
    if (grid_.channels() == 1) {
      for (int64_t x = begin; x < end; ++x) out[x] = series.values[first + kDirection * x];
    } else {
      write_channels(grid_, series, {first + kDirection * begin, kDirection, end - begin},
                     {out + begin, 1, stride_});
    }
  }

  void load_chunks(int64_t start, int64_t rounds) {
    widen<-1>(grid_.a(), start + rounds - first_pair(grid_) - 1, rounds + slots_,
              a_chunk_ + kChunkRounds - rounds);
    widen<+1>(grid_.b(), start + first_pair(grid_), rounds + slots_, b_chunk_);
  }

  [[nodiscard]] bool all_above(double threshold) const {
    Vector least = hn::Load(kTag, cells_);
    for (int64_t slot = kLanes; slot < 2 * slots_; slot += kLanes) {
      least = hn::Min(least, hn::Load(kTag, cells_ + slot));
    }
    return hn::AllTrue(kTag, hn::Gt(least, hn::Set(kTag, threshold)));
  }

  template <Distances kDistances>
  static HWY_INLINE Vector distances(const double* a, const double* b, const double* tape,
                                     const double* floors) {
    const Vector distance =
        kDistances == Distances::kOnTape
            ? hn::Load(kTag, tape)
            : univariate_distance<kDistances>(hn::LoadU(kTag, a), hn::LoadU(kTag, b));
    return hn::Max(distance, hn::Load(kTag, floors));
  }

  template <class R, Distances kDistances, int kCount>
  HWY_NOINLINE HWY_FLATTEN void run() const {
    constexpr int64_t kSlots = kCount * kLanes;
    const ExactRule<R> rule(grid_.measure());
    const Rotation rotate_up(+1);
    const Rotation rotate_down(-1);
    const auto first_lane = hn::FirstN(kTag, 1);
    const auto all_but_last_lane = hn::FirstN(kTag, kLanes - 1);
    const Vector outside = hn::Set(kTag, kInfinity);
    Vectors<kCount> even;
    Vectors<kCount> odd;
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
      even[k] = hn::Load(kTag, cells_ + k * kLanes);
      odd[k] = hn::Load(kTag, cells_ + kSlots + k * kLanes);
    }
    const double* a = a_points();
    const double* tape = tape_;
    for (const double *b = b_points(), *end = b + rounds_; b != end; --a, ++b) {
      Vector next = outside;
      TIMEWARP_UNROLLED for (int k = kCount - 1; k >= 0; --k) {
        const int64_t at = k * kLanes;
        const Vector rotated = rotate_down(even[k]);
        odd[k] = rule(odd[k], even[k], hn::IfThenElse(all_but_last_lane, rotated, next),
                      distances<kDistances>(a + at, b + at, tape + 2 * at, floors_ + kSlots + at));
        next = rotated;
      }
      Vector before = outside;
      TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
        const int64_t at = k * kLanes;
        const Vector rotated = rotate_up(odd[k]);
        even[k] =
            rule(even[k], odd[k], hn::IfThenElse(first_lane, before, rotated),
                 distances<kDistances>(a + at - 1, b + at, tape + 2 * at + kLanes, floors_ + at));
        before = rotated;
      }
      if (kDistances == Distances::kOnTape) tape += 2 * kSlots;
    }
    TIMEWARP_UNROLLED for (int k = 0; k < kCount; ++k) {
      hn::Store(even[k], kTag, cells_ + k * kLanes);
      hn::Store(odd[k], kTag, cells_ + kSlots + k * kLanes);
    }
  }

  const Grid& grid_;
  Workspace& workspace_;
  int64_t vectors_;
  int64_t slots_;
  int64_t stride_;
  Kernel kernel_;
  int64_t tape_size_;
  // Rounds already done in this chunk, and rounds to run now.
  int64_t done_ = 0;
  int64_t rounds_ = 0;
  Buffer<double> storage_;
  // The even slots, then the odd ones.
  double* cells_;
  // The least distance of each slot: infinity outside the band, else 0.
  double* floors_;
  double* tape_;
  double* a_chunk_;
  double* b_chunk_;
};

double band_distance(const Grid& grid, double threshold, Workspace& workspace) {
  return BandSweep(grid, workspace).distance(threshold);
}

Alignment band_alignment(const Grid& grid, Workspace& workspace) {
  return BandSweep(grid, workspace).align();
}

const BandKernel* choose_band_kernel(const Grid& grid) {
  static constexpr BandKernel kKernel{band_distance, band_alignment};
  return !grid.measure().gaps_vary() && vectors_needed(grid) <= kMostVectors ? &kKernel : nullptr;
}

}  // namespace
}  // namespace timewarp::sweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace timewarp::sweep {

HWY_EXPORT(choose_band_kernel);

const BandKernel* band_kernel(const Grid& grid) {
  return HWY_DYNAMIC_DISPATCH(choose_band_kernel)(grid);
}

}  // namespace timewarp::sweep
#endif
