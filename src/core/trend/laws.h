// The law of a row of a trend, from the law of its errors and the row's predictors.
#ifndef SDIST_CORE_TREND_LAWS_H
#define SDIST_CORE_TREND_LAWS_H

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/coordinates/space.h"
#include "core/law/law.h"

namespace sdist {

// A row has the predictors of `Coordinate`, and then the log odds of each point mass among the rows
// that the earlier masses leave.
struct RowLaws {
  Scale scale;
  bool whole = false;
  // The predictors of the row whose errors are not changed.
  std::array<double, kCoordinates> typical{};
  std::array<double, 2> edges{-kInf, kInf};
  std::vector<double> masses;  // where they lie; with one more than log odds, the last has the rest
  std::size_t odds = 0;
  // Set if the predictors are linked to the parameters of the family. If its shape varies, errors
  // are `reshaped`, within the `reach` of a `Reshape`.
  std::optional<Fixed> family;
  bool reshaped = false;
  double reach = kInf;
  bool skewed = false;  // whether the first predictor of the shape is a `Skew`

  std::size_t size() const { return kCoordinates + odds; }
  Warp warp(const double* predictors) const;
  // `errors` must have a curve. Its point masses are not used.
  Law operator()(const Law& errors, const double* predictors) const;
  // The errors of the family itself, and the law that they give a row, which needs no curve.
  Law family_errors() const;
  Law family_law(const double* predictors) const;

 private:
  std::vector<PointMass> point_masses(const double* predictors) const;
};

// The same law, with a dense curve in place of the family.
Law with_curve(const Law& law);

}  // namespace sdist

#endif
