#include "core/boosting/tree.h"

#include <cmath>

namespace sdist::boosting {
namespace {

class Grower {
 public:
  Grower(const Features& features, const std::vector<Scores>& scores, std::vector<int>& rows,
         const Growth& growth, Stream& stream)
      : features_(features), scores_(scores), rows_(rows), growth_(growth), stream_(stream) {}

  Grown grow(double size) {
    Scores total;
    for (const int row : rows_) total.add(scores_[row], 1);
    ridge_ = total.curvatures * static_cast<float>(growth_.ridge / size) + 1e-9F;
    grown_.tree.resize(1);
    add({0, 0, rows_.size()}, total, growth_.depth);
    return std::move(grown_);
  }

 private:
  Values steps(const Scores& sum) const { return sum.slopes / (sum.curvatures + ridge_); }
  float gain(const Scores& sum) const { return (sum.slopes * steps(sum)).sum(); }

  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(stream_.uniform() * static_cast<double>(count));
  }

  // Somewhere between two rows of the node, or of no use if they seem all to be alike.
  Split drawn(const Leaf& leaf) {
    constexpr int kAttempts = 8;
    Split split{static_cast<int>(below(features_.is_factor.size()))};
    if (features_.is_factor[split.feature])
      split.salt = 1 + static_cast<std::uint32_t>(below(1 << 23));
    const auto place = [&] {
      return split.place(features_.row(rows_[leaf.first + below(leaf.end - leaf.first)]));
    };
    const float first = place();
    float second = first;
    for (int i = 0; i < kAttempts && second == first; ++i) second = place();
    // Two values that lie next to each other must still be parted.
    const auto share = static_cast<float>(split.salt > 0 ? 0.5 : stream_.uniform());
    split.cut = first + (second - first) * share;
    return split;
  }

  Scores sum_below(const Split& split, const Leaf& leaf) const {
    Scores sum;
    for (std::size_t i = leaf.first; i < leaf.end; ++i) {
      const int row = rows_[i];
      sum.add(scores_[row], static_cast<float>(split.place(features_.row(row)) <= split.cut));
    }
    return sum;
  }

  // NOLINTNEXTLINE(misc-no-recursion): no deeper than the tree
  void add(const Leaf& leaf, const Scores& total, int depth) {
    Node best;
    Scores low;
    for (int i = 0; i < growth_.tries && depth > 0 && leaf.end - leaf.first > 1; ++i) {
      const Split split = drawn(leaf);
      const Scores own = sum_below(split, leaf);
      const float gained = gain(own) + gain(Scores(total).add(own, -1)) - gain(total);
      if (!(gained > best.gain)) continue;
      best.split = split;
      best.gain = gained;
      low = own;
    }
    if (best.is_leaf()) {
      const Values step = steps(total);
      grown_.tree[leaf.node].values = step;
      grown_.leaves.push_back(leaf);
      grown_.gains += step * total.slopes;
      return;
    }
    // The order within each part stays, so that the sums are the same in every library.
    int* const rows = rows_.data();
    const int* middle = std::stable_partition(rows + leaf.first, rows + leaf.end, [&](int row) {
      return best.split.place(features_.row(row)) <= best.split.cut;
    });
    best.low = static_cast<int>(grown_.tree.size());
    grown_.tree[leaf.node] = best;
    grown_.tree.resize(grown_.tree.size() + 2);
    const auto at = static_cast<std::size_t>(middle - rows);
    add({best.low, leaf.first, at}, low, depth - 1);
    add({best.low + 1, at, leaf.end}, Scores(total).add(low, -1), depth - 1);
  }

  const Features& features_;
  const std::vector<Scores>& scores_;
  std::vector<int>& rows_;
  const Growth& growth_;
  Stream& stream_;
  Values ridge_ = Values::Zero();
  Grown grown_{};
};

}  // namespace

Grown grow(const Features& features, const std::vector<Scores>& scores, std::vector<int>& rows,
           double size, const Growth& growth, Stream& stream) {
  return Grower(features, scores, rows, growth, stream).grow(size);
}

Ramps::Ramps(const Features& features, std::size_t first, std::size_t count, float reach)
    : features_(features), first_(first), reach_(reach), values_(count) {
  for (std::uint32_t i = 0; i < count; ++i) parts_.push_back({i, 1});
}

const std::vector<Values>& Ramps::values(const Tree& tree) {
  std::fill(values_.begin(), values_.end(), Values::Zero());
  descend(tree, 0, 0, values_.size(), values_.size());
  return values_;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than the tree
void Ramps::descend(const Tree& tree, int at, std::size_t first, std::size_t count,
                    std::size_t free) {
  const Node& node = tree[at];
  if (node.is_leaf() || count == 0) {
    for (std::size_t i = first; i < first + count; ++i) {
      values_[parts_[i].row] += parts_[i].share * node.values;
    }
    return;
  }
  const std::size_t end = free + 2 * count;
  if (parts_.size() < end) parts_.resize(end);
  const Split split = node.split;
  const float slope = split.salt == 0 ? 0.5F / reach_ : 1e30F;
  Part* const parts = parts_.data();
  std::size_t low = free;
  std::size_t high = free + count;
  for (std::size_t i = first; i < first + count; ++i) {
    const auto [row, share] = parts[i];
    const float past = split.place(features_.row(first_ + row)) - split.cut;
    const float above = std::min(std::max(0.5F + past * slope, 0.0F), 1.0F);
    parts[low] = {row, share * (1 - above)};
    parts[high] = {row, share * above};
    low += static_cast<std::size_t>(above < 1);
    high += static_cast<std::size_t>(above > 0);
  }
  descend(tree, node.low, free, low - free, end);
  descend(tree, node.low + 1, free + count, high - free - count, end);
}

}  // namespace sdist::boosting
