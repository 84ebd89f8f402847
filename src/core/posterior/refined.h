// The automatic fit with all that the data call for: heaps, a tilt, and tails of their own.
#ifndef SDIST_CORE_POSTERIOR_REFINED_H
#define SDIST_CORE_POSTERIOR_REFINED_H

#include <array>
#include <optional>

#include "core/posterior/tilt.h"
#include "core/search/estimator.h"

namespace sdist {

// A law within the cells, and beyond them.
struct Outline {
  Eigen::VectorXd probability;
  std::array<Flank, 2> flanks;
};

// The steps of a refined fit, which its draws share.
class Refiner {
 public:
  // `known` is the fit of the family, if the caller has it.
  Refiner(const Sample& sample, const Request& request, const std::optional<Estimate>& known,
          const Checkpoint& checkpoint);

  // Has no refinement where the family will do. If it is not found, nothing else may be called.
  const Estimate& estimate() const { return estimate_; }
  const Cells& cells() const { return *cells_; }
  // That of the estimate, refined or not.
  const Outline& outline() const { return outline_; }

  // With the tails that the outermost observations suggest.
  Outline learnt(Eigen::VectorXd probability) const;
  // `open` lets the tails pass a heap in which the sample ends.
  Curve curve(const Outline& outline, bool open = false) const;

 private:
  void find_walls(const Sample& sample, const Request& request);
  bool strays_in_mean(const Records& records) const;

  Bounds bounds_;
  Estimate estimate_;
  std::optional<Cells> cells_;
  Outline outline_;
  // How far beyond each outer knot the sample ends in a heap, and the user has held an end.
  std::array<double, 2> to_heap_{kInf, kInf};
  double to_held_end_ = kInf;
};

// As `fit`, and refined if the request asks for that.
Estimate refined_fit(const Sample& sample, const Method& method, const Request& request,
                     const Checkpoint& checkpoint);

}  // namespace sdist

#endif
