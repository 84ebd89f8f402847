// Sums of trees that give each row a tilt. They grow side by side on halves of the rows, in
// complementary pairs. The rows that each has not seen say when to stop, and the differences within
// the pairs show the sampling error.
#ifndef SDIST_CORE_BOOSTING_HALVES_H
#define SDIST_CORE_BOOSTING_HALVES_H

#include <functional>
#include <vector>

#include "core/boosting/tilt.h"
#include "core/numerics/cancellation.h"

namespace sdist::boosting {

// The values of the tree are those of a tilt; or with an edge, the first is a step there.
struct Round {
  static constexpr int kNoEdge = -1;

  void add(const Values& values, Tilt& tilt) const {
    if (edge != kNoEdge) return tilt.add_step(edge, values[0]);
    tilt.values += values;
  }

  Tree tree;
  int edge = kNoEdge;
};

using Sum = std::vector<Round>;

struct Observation {
  Place place;
  float weight;  // of all that it stands for, in independent rows
  // The number of observations that it stands for. If they are to go together it is 1, and all rows
  // of one `cluster` go with them.
  double count;
  std::uint32_t cluster;
};

// R's `boosting_constants` says what each is for.
struct Settings {
  Growth growth;
  int pairs;
  int most_rounds;
  Values rates;  // for each predictor, and last for the steps
  double least_progress;
  int tree_rows;  // the most that one tree learns from
};

struct Boosted {
  std::vector<Sum> halves;  // the two of a pair are side by side
  // Trees fit their own rows too closely. This is added to the log of every stretch for that.
  double widening = 0;
  double gain = 0;  // in the log-likelihood of left-out rows
  std::vector<Tilt> left_out;
};

// Calls a task with each number below a count, in any order or at once.
using Runner =
    std::function<void(std::size_t, const std::function<void(std::size_t, const Checkpoint&)>&)>;

// `progress` is called after every few rounds.
Boosted boost(const Features& features, const std::vector<Observation>& rows,
              const Settings& settings, const Runner& run, const std::function<void()>& progress);

}  // namespace sdist::boosting

#endif
