// The textbook method's alignment, in memory near-linear in the lengths. The traceback recomputes
// the cells that it needs by sweeping forward from saved rows. That repeats exactly the same sums,
// whereas meeting a backward sweep halfway, as Hirschberg does, would round differently.

#include <algorithm>
#include <memory_resource>
#include <utility>
#include <vector>

#include "core/exact/frontier.hpp"
#include "core/exact/sweep.hpp"

namespace timewarp::sweep {
namespace {

// The cells of the strip below a frontier, up to a target inside it. One pass keeps the strip's
// state every few steps; a tile of cells is computed again from there when the walk reaches it.
class StripReplay {
 public:
  StripReplay(Frontier& frontier, const Target& target, Workspace& workspace)
      : frontier_(frontier),
        strip_(frontier.strip()),
        rows_(target.row() - frontier.row()),
        first_(strip_.round_down(frontier.live().first)),
        state_size_(std::ssize(strip_.state())),
        states_((tile_of(target.column() + rows_ - 1) + 1) * state_size_, workspace),
        tape_((kTileSteps + strip_.depth()) * (strip_.height() + 1), workspace),
        slots_(rows_, workspace) {
    // Dividing for each cell would take most of the walk's time.
    for (int64_t r = 0; r < rows_; ++r) slots_[r] = strip_.slot(r);
    strip_.begin(frontier.row());
    const int64_t last_tile = states_.size() / state_size_ - 1;
    for (int64_t tile = 0; tile <= last_tile; ++tile) {
      std::ranges::copy(strip_.state(), &states_[tile * state_size_]);
      if (tile < last_tile) run(first_ + tile * kTileSteps, kTileSteps, nullptr);
    }
    frontier_.count_cells(rows_, first_, last_tile * kTileSteps);
  }

  // The values of the three predecessors of (i, j). From call to call, i and j must not increase.
  Ways predecessors(int64_t i, int64_t j) {
    const int64_t r = i - frontier_.row() - 1;
    const int64_t step = j + r;
    if (step - 2 < tape_first_) record(step);
    return {value(r - 1, j - 1), value(r - 1, j), value(r, j - 1)};
  }

 private:
  static constexpr int64_t kTileSteps = 2 * Strip::kTapeSteps;

  // The tile that holds the diagonal predecessor of a cell at this step.
  [[nodiscard]] int64_t tile_of(int64_t step) const {
    return std::max<int64_t>(step - 2 - first_, 0) / kTileSteps;
  }

  void run(int64_t first, int64_t steps, double* tape) {
    double* unused_last_row = &tape_[(kTileSteps + strip_.depth()) * strip_.height()];
    strip_.run(first, steps, frontier_.above(first, steps), unused_last_row, tape);
  }

  void record(int64_t step) {
    const int64_t tile = tile_of(step);
    tape_first_ = first_ + tile * kTileSteps;
    const int64_t steps = strip_.round_up(step) - tape_first_;
    std::copy_n(&states_[tile * state_size_], state_size_, strip_.state().begin());
    run(tape_first_, steps, tape_.data());
    frontier_.count_cells(rows_, tape_first_, steps);
  }

  [[nodiscard]] double value(int64_t r, int64_t j) const {
    if (r < 0) return frontier_.at(j);
    if (j + r < first_) return kInfinity;
    return tape_[(j + r - tape_first_) * strip_.height() + slots_[r]];
  }

  Frontier& frontier_;
  Strip& strip_;
  int64_t rows_;
  int64_t first_;
  int64_t state_size_;
  Buffer<double> states_;
  Buffer<double> tape_;
  Buffer<int64_t> slots_;
  int64_t tape_first_ = kNoRadius;
};

// Evenly spaced rows of one sweep. When they outgrow their budget, every second row is dropped.
class Checkpoints {
 public:
  Checkpoints(size_t budget, Workspace& workspace) : budget_(budget), saved_(&workspace) {}

  // Call after each strip.
  void offer(const Frontier& frontier) {
    if (++strips_ % spacing_ != 0) return;
    saved_.push_back(frontier.save());
    bytes_ += cost(saved_.back());
    if (bytes_ <= budget_ || saved_.size() < 2) return;
    spacing_ *= 2;
    bytes_ = 0;
    for (size_t kept = 0; kept < saved_.size() / 2; ++kept) {
      saved_[kept] = std::move(saved_[2 * kept + 1]);
      bytes_ += cost(saved_[kept]);
    }
    saved_.resize(saved_.size() / 2);
  }

  [[nodiscard]] bool empty() const { return saved_.empty(); }
  Checkpoint take_last() {
    Checkpoint last = std::move(saved_.back());
    saved_.pop_back();
    return last;
  }

 private:
  // While the vector grows, its old and new storage together may take three slots per element.
  static size_t cost(const Checkpoint& saved) { return saved.values.bytes() + 3 * sizeof saved; }

  size_t budget_;
  size_t bytes_ = 0;
  int64_t strips_ = 0;
  int64_t spacing_ = 1;
  std::pmr::vector<Checkpoint> saved_;
};

class Tracer {
 public:
  Tracer(Frontier& frontier, double bound, double side_cost, const Tuning& tuning,
         Workspace& workspace)
      : grid_(frontier.grid()),
        bound_(bound),
        side_cost_(side_cost),
        checkpoint_bytes_(std::max(tuning.checkpoint_bytes,
                                   tuning.checkpoint_rows * grid_.columns() * sizeof(double))),
        workspace_(workspace),
        frontier_(frontier),
        walk_(grid_, workspace) {}

  Alignment trace() {
    frontier_.start(current_target());
    if (frontier_.row() == grid_.rows()) return {frontier_.at(grid_.columns()), walk_.finish()};
    walk_back_to(frontier_.save());
    return {walk_.distance(), walk_.finish()};
  }

 private:
  // The traceback's current cell. Once the first strip has been walked, `bound_` is that cell's
  // exact value, which is the tightest bound possible.
  [[nodiscard]] Target current_target() const {
    return side_cost_ < 0 ? Target(walk_.i(), walk_.j())
                          : Target(walk_.i(), walk_.j(), bound_, side_cost_);
  }

  // NOLINTNEXTLINE(misc-no-recursion): each level cuts the rows by a third at the least
  void walk_back_to(const Checkpoint& top) {
    if (walk_.i() == top.row) return;
    const Target target = current_target();
    frontier_.restore(top, target);
    // Deeper levels and the last strip need room too.
    Checkpoints checkpoints(std::min(checkpoint_bytes_, workspace_.available_bytes() / 4),
                            workspace_);
    while (frontier_.row() + frontier_.strip().height() < target.row()) {
      frontier_.advance(target);
      checkpoints.offer(frontier_);
      if (walk_.i() == grid_.rows()) frontier_.report_progress();
    }
    walk_through_strip(target);
    while (!checkpoints.empty()) walk_back_to(checkpoints.take_last());
    walk_back_to(top);
  }

  void walk_through_strip(const Target& target) {
    StripReplay replay(frontier_, target, workspace_);
    while (walk_.i() > frontier_.row()) walk_.step_back(replay.predecessors(walk_.i(), walk_.j()));
    bound_ = frontier_.at(walk_.j());
    workspace_.report_progress(
        "tracing the path", 1 - static_cast<double>(walk_.i()) / static_cast<double>(grid_.rows()));
  }

  const Grid& grid_;
  double bound_;
  double side_cost_;
  size_t checkpoint_bytes_;
  Workspace& workspace_;
  Frontier& frontier_;
  Walk walk_;
};

}  // namespace

Alignment trace_alignment(Frontier& frontier, double bound, double side_cost, const Tuning& tuning,
                          Workspace& workspace) {
  return Tracer(frontier, bound, side_cost, tuning, workspace).trace();
}

}  // namespace timewarp::sweep
