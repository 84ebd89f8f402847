// Regression trees for boosting. They know only the scores and the curvatures of three predictors.
// Their cuts are drawn at random, so that a sum of many is nearly smooth.
#ifndef SDIST_CORE_BOOSTING_TREE_H
#define SDIST_CORE_BOOSTING_TREE_H

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "core/numerics/stream.h"

namespace sdist::boosting {

// A number is its rank, from 0 to 1, and a factor the number of its level.
struct Features {
  Eigen::MatrixXf values;  // a column for each row
  std::vector<bool> is_factor;

  const float* row(std::size_t i) const { return &values(0, static_cast<Eigen::Index>(i)); }
};

// One for each predictor. The last is idle, and makes the size one that processors add at once.
using Values = Eigen::Array4f;
inline constexpr int kPredictors = 3;

// Weighted, and with the curvatures as minus the second derivatives.
struct Scores {
  Scores& add(const Scores& other, float weight) {
    slopes += weight * other.slopes;
    curvatures += weight * other.curvatures;
    return *this;
  }

  Values slopes = Values::Zero();
  Values curvatures = Values::Zero();
};

struct Split {
  static constexpr int kNone = -1;

  // A factor has its levels in an order of its own at each split, which the `salt` draws.
  float place(const float* row) const {
    if (salt == 0) return row[feature];
    std::uint32_t z = (static_cast<std::uint32_t>(row[feature]) + salt) * 0x9e3779b1U;
    z = (z ^ (z >> 15)) * 0x85ebca6bU;
    z = (z ^ (z >> 13)) * 0xc2b2ae35U;
    return static_cast<float>(z >> 8) * 0x1p-24F;
  }

  int feature = kNone;
  std::uint32_t salt = 0;
  float cut = 0;
};

struct Node {
  bool is_leaf() const { return split.feature == Split::kNone; }

  Split split;
  int low = 0;  // the child that is not above the cut, which the other follows
  Values values = Values::Zero();
  float gain = 0;  // twice that of the split in the log-likelihood
};

// The first node is the root.
using Tree = std::vector<Node>;

struct Growth {
  int depth;
  int tries;     // the cuts that are drawn at each node
  double ridge;  // in rows of the average curvature
};

// The rows of a leaf are those from `first` up to but not including `end`.
struct Leaf {
  int node;
  std::size_t first;
  std::size_t end;
};

struct Grown {
  Tree tree;  // with Newton's step in each leaf
  std::vector<Leaf> leaves;
  Values gains = Values::Zero();  // twice that of those steps, for each predictor
};

// Puts `rows` in the order of their leaves. `size` is the number of independent rows that they are
// worth, and `scores` is for all rows.
Grown grow(const Features& features, const std::vector<Scores>& scores, std::vector<int>& rows,
           double size, const Growth& growth, Stream& stream);

inline const Node& leaf_of(const Tree& tree, const float* row) {
  const Node* node = tree.data();
  while (!node->is_leaf()) node = &tree[node->low + (node->split.place(row) > node->split.cut)];
  return *node;
}

// Takes some rows down trees together, which spares the branches of taking each by itself. Each cut
// in a number is a ramp that reaches so far to either side, and a row on it goes partly each way.
class Ramps {
 public:
  Ramps(const Features& features, std::size_t first, std::size_t count, float reach);

  // Those of each row. They last until the next call.
  const std::vector<Values>& values(const Tree& tree);

 private:
  struct Part {
    std::uint32_t row;
    float share;
  };

  // For the `count` parts from `first` on. The places from `free` on are not in use.
  void descend(const Tree& tree, int at, std::size_t first, std::size_t count, std::size_t free);

  const Features& features_;
  std::size_t first_;
  float reach_;
  std::vector<Part> parts_;
  std::vector<Values> values_;
};

}  // namespace sdist::boosting

#endif
