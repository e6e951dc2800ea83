#include "core/gold_sharir/signatures.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace timewarp::gold_sharir {
namespace {

// Chooses the signs first, then the moves. The tree's depth grows with the number of coordinates,
// so it is walked with an explicit stack instead of recursion.
class ChoiceTree {
 public:
  ChoiceTree(const Grid& grid, BoxShape shape, SignatureSearch& search, Workspace& workspace)
      : search_(search),
        workspace_(workspace),
        signs_(shape, TermLayout(grid), workspace),
        paths_(shape, grid, signs_, workspace),
        inequality_(int64_t{std::max(shape.rows, shape.columns)} * TermLayout(grid).size(),
                    workspace),
        work_per_comparison_(int64_t{8} * (shape.l_size() + signs_.choice_count())),
        candidates_(&workspace),
        pending_(&workspace) {}

  void walk(Rectangles boxes) {
    descend(0, std::move(boxes));
    while (!pending_.empty()) {
      Branch branch = std::move(pending_.back());
      pending_.pop_back();
      choose(branch.depth, branch.candidate);
      descend(branch.depth + 1, std::move(branch.boxes));
    }
  }

 private:
  // The boxes for which a candidate is the right choice at some depth.
  struct Branch {
    int depth;
    int candidate;
    Rectangles boxes;
  };

  [[nodiscard]] bool is_sign(int depth) const { return depth < signs_.choice_count(); }
  [[nodiscard]] const StaircasePaths::Choice& path_choice(int depth) const {
    return paths_.choices()[depth - signs_.choice_count()];
  }

  void choose(int depth, int candidate) {
    if (is_sign(depth)) return signs_.choose(depth, candidate);
    paths_.choose(path_choice(depth), static_cast<Move>(candidate));
  }

  void list_candidates(int depth) {
    candidates_.clear();
    if (is_sign(depth)) {
      return signs_.for_each_candidate(depth, [this](int facet) { candidates_.push_back(facet); });
    }
    for (const Move move : kMoves) {
      if (paths_.is_candidate(path_choice(depth), move)) {
        candidates_.push_back(static_cast<int>(move));
      }
    }
  }

  // Makes the choices that have only one candidate, up to the next branch or to the leaf.
  void descend(int depth, Rectangles boxes) {
    const auto leaf = signs_.choice_count() + std::ssize(paths_.choices());
    for (; depth < leaf; ++depth) {
      list_candidates(depth);
      workspace_.check_interrupts(8);
      if (candidates_.size() > 1) return branch_out(depth, std::move(boxes));
      choose(depth, candidates_[0]);
    }
    search_.report(signs_, paths_, boxes);
  }

  // The first candidate holds all the boxes, and each of the others takes those where it does
  // strictly better. So a tie goes to the earliest, and every box ends in exactly one branch.
  void branch_out(int depth, Rectangles boxes) {
    const auto first = std::ssize(pending_);
    pending_.push_back({depth, candidates_[0], std::move(boxes)});
    for (const int challenger : std::span(candidates_).subspan(1)) {
      Rectangles taken(&workspace_);
      for (Branch& holder : std::span(pending_).subspan(first)) {
        challenge(holder, challenger, taken);
      }
      pending_.push_back({depth, challenger, std::move(taken)});
      const auto is_empty = [](const Branch& branch) { return branch.boxes.empty(); };
      pending_.erase(std::remove_if(pending_.begin() + first, pending_.end(), is_empty),
                     pending_.end());
    }
  }

  void challenge(Branch& holder, int challenger, Rectangles& taken) {
    inequality_.clear();
    if (is_sign(holder.depth)) {
      signs_.compare(holder.depth, holder.candidate, challenger, inequality_);
    } else {
      paths_.compare(path_choice(holder.depth), static_cast<Move>(holder.candidate),
                     static_cast<Move>(challenger), inequality_);
    }
    workspace_.check_interrupts(work_per_comparison_);
    if (inequality_.is_trivial()) return;
    Rectangles kept(&workspace_);
    search_.split(holder.boxes, inequality_, kept, taken);
    holder.boxes = std::move(kept);
  }

  SignatureSearch& search_;
  Workspace& workspace_;
  SignAssignment signs_;
  StaircasePaths paths_;
  Inequality inequality_;
  int64_t work_per_comparison_;
  std::pmr::vector<int> candidates_;
  std::pmr::vector<Branch> pending_;
};

}  // namespace

void enumerate_signatures(const Grid& grid, const Tile& tile, BoxShape shape,
                          SignatureSearch& search, Workspace& workspace) {
  std::pmr::vector<Block> blocks(std::max(tile.a.count, tile.b.count), &workspace);
  std::iota(blocks.begin(), blocks.end(), Block{0});
  Rectangles all(&workspace);
  all.add({std::span(blocks).first(tile.a.count), std::span(blocks).first(tile.b.count)});
  ChoiceTree(grid, shape, search, workspace).walk(std::move(all));
}

}  // namespace timewarp::gold_sharir
