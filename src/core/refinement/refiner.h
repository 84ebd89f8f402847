// The steps of a refined fit, which its draws share.
#ifndef SDIST_CORE_REFINEMENT_REFINER_H
#define SDIST_CORE_REFINEMENT_REFINER_H

#include <array>
#include <optional>
#include <vector>

#include "core/refinement/cells.h"
#include "core/search/estimator.h"

namespace sdist {

// The continuous part of a law: within the cells that the knots make, and beyond them.
struct Outline {
  Eigen::VectorXd probability;
  std::array<Flank, 2> flanks;
  std::vector<double> place;  // of the knots, on the inner scale
};

class Refiner {
 public:
  // `known` is an earlier fit of the same data, whose family need not be fitted again.
  Refiner(const Records& records, const Settings& settings, const std::optional<Estimate>& known,
          const Checkpoint& checkpoint);

  // Has no refinement where the family will do. If it is not found, nothing else may be called.
  const Estimate& estimate() const { return estimate_; }
  const Records& records() const { return records_; }
  const Knots& knots() const { return *knots_; }
  // That of the estimate, refined or not.
  const Outline& outline() const { return outline_; }

  // With the tails that the outermost observations suggest.
  Outline learnt(Eigen::VectorXd probability) const;
  // `open` lets the tails pass a heap in which the sample ends.
  Curve curve(Outline outline, bool open = false) const;

 private:
  void find_walls();
  bool strays_in_mean() const;
  bool raise_mean();

  const Records& records_;
  const Settings& settings_;
  Estimate estimate_;
  std::optional<Knots> knots_;
  std::optional<Cells> cells_;
  Outline outline_;
  std::array<double, 2> least_scales_{};  // of the tails
  // How far beyond each outer knot the sample ends in a heap, and the user has held an end.
  std::array<double, 2> to_heap_{kInf, kInf};
  double to_held_end_ = kInf;
};

}  // namespace sdist

#endif
