// Where a row lies in a law that was expected of it, as the log odds of that law's distribution
// function. If that law is right they are standard logistic. A tilt shifts, stretches and skews
// them, and multiplies their density by a step at each of some edges.
#ifndef SDIST_CORE_BOOSTING_TILT_H
#define SDIST_CORE_BOOSTING_TILT_H

#include <vector>

#include "core/boosting/tree.h"

namespace sdist::boosting {

inline constexpr int kEdges = 32;
using Edges = Eigen::Array<float, kEdges, 1>;

// Exact where `from` equals `to`. The row could be seen only above its `entry`.
struct Place {
  float from;
  float to;
  float entry;
  // Then `from` is the ratio of the row's events to those expected, and the shift of its tilt is
  // the log of a factor on their rate. A weight of 1 has the information of one logistic value.
  bool is_ratio = false;
};

// What one row says of a tilt. The score of a step is for a change above its edge.
struct Evidence {
  float log_likelihood;
  Scores scores;
  Edges step_scores;
  Edges step_curvatures;
};

enum Predictor : std::uint8_t { kShift, kLogStretch, kSkew };

struct Tilt {
  // Adds to the log of the density above an edge.
  void add_step(int edge, float step) {
    heights.tail(kEdges - edge) += step;
    stepped = true;
  }
  void add(const Tilt& other, float weight);

  // The fields for the steps are set only if they are `wanted`.
  void evaluate(const Place& place, bool wanted, Evidence& evidence) const;
  // Where the tilted law has each of the log odds `levels`, which rise.
  void quantiles(const std::vector<double>& levels, double* out) const;

  Values values = Values::Zero();
  bool stepped = false;
  Edges heights = Edges::Zero();  // the sum of the steps, above each edge
};

}  // namespace sdist::boosting

#endif
