// The law of a row of a trend, from the law of its errors and the row's predictors.
#ifndef SDIST_CORE_TREND_LAWS_H
#define SDIST_CORE_TREND_LAWS_H

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/coordinates/space.h"
#include "core/law/counts.h"
#include "core/trend/kind.h"

namespace sdist {

// A row has the predictors of `Coordinate`, and then the log odds of each point mass among the rows
// that the earlier masses leave. Ordered levels have their cuts in place of those, but for the
// first cut, which is 0.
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
  Kind kind = Kind::kErrors;
  // As in a `ResponseLaw`, with the offset in the predictor of the first mass.
  bool exposed = false;
  // For counts, as in a `ResponseLaw` and in `Counts`. The power of their dispersion is the last
  // predictor.
  double log_typical = 0;
  double regularity = 1;
  // For levels, which are the `masses`. Each but the last ends at one of the cuts, plus a gap. That
  // leaves room for levels that no row has.
  std::vector<int> cuts = {};
  std::vector<double> gaps = {};
  // Log odds. For each, a refined row has one more predictor, after its `size()`: the
  // `normal_score()` at which its base has the quantile that the row has at that level.
  // A drawn row then has as many again, which are the scores of its own levels.
  std::vector<double> levels = {};
  Bend bend = {};
  bool drawn = false;

  std::size_t size() const { return kCoordinates + odds; }
  Warp warp(const double* predictors) const;
  // `errors` must have a curve. Its point masses are not used, and other kinds use none of it.
  Law operator()(const Law& errors, const double* predictors) const;
  // The quantile of that law at p, without the cost of making it where that can be avoided. It
  // takes no tilt.
  double base_quantile(const Law& errors, const double* predictors, double p) const;
  // The errors of the family itself, and the law that they give a row, which needs no curve.
  Law family_errors() const;
  Law family_law(const double* predictors) const;

 private:
  Law base_law(const Law& errors, const double* predictors) const;
  Counts counts(const double* predictors) const;
  // Where a level ends, measured from the location.
  double cut(const double* predictors, std::size_t i) const;
  Law level_law(const Law& errors, const double* predictors) const;
  // The share of a point mass among the rows that the earlier ones leave.
  double mass_share(const double* predictors, std::size_t i) const;
  std::vector<PointMass> point_masses(const double* predictors) const;
};

// The same law, with a dense curve in place of the family.
Law with_curve(const Law& law);

}  // namespace sdist

#endif
