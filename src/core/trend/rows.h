// The log-likelihood of each row of a trend, and its gradient in that row's predictors.
#ifndef SDIST_CORE_TREND_ROWS_H
#define SDIST_CORE_TREND_ROWS_H

#include <array>
#include <vector>

#include "core/trend/prior.h"

namespace sdist {

// Exact where `left` equals `right`, and otherwise an interval, whose open ends are infinite.
struct Response {
  double left;
  double right;
  double entry;  // -Inf without delayed entry
};

// Rows that share a shape share its grids. Otherwise each row is placed by itself.
class RowTerms {
 public:
  // The change in a predictor over which each row's curvature is taken.
  static constexpr double kNudge = 1e-7;

  RowTerms(const Fixed& fixed, bool one_shape, const ShapePrior& prior)
      : fixed_(fixed), one_shape_(one_shape), prior_(prior) {}

  // False if a row is outside the support.
  bool evaluate(const std::vector<Response>& rows, const std::vector<Gradient>& predictors,
                std::vector<LogTerm>& terms);

  // The terms once more, with one of the predictors of the last evaluation raised by kNudge.
  bool evaluate_nudged(const std::vector<Response>& rows, const std::vector<Gradient>& predictors,
                       int coordinate, std::vector<LogTerm>& terms);

 private:
  // Where a value of a row lies in that row's own distribution.
  struct Place {
    Point point;
    Width from_median;
  };

  struct RowShape {
    LinkedShape linked;
    LogTerm prior;
  };

  RowShape shape_at(const Gradient& predictors) const;
  bool evaluate_shared(const std::vector<Response>& rows, const std::vector<Gradient>& predictors,
                       const Gradient& nudge, std::vector<LogTerm>& terms);
  bool build_grids(const LinkedShape& linked, double lowest, double highest);
  Point on_grid(double z) const;
  // `locate` takes each finite value of the row, as a z, and is called in a fixed order.
  template <typename Locate>
  static LogTerm row_term(const RowShape& row_shape, const Response& row,
                          const Gradient& predictors, double alpha, const Locate& locate);

  Fixed fixed_;
  bool one_shape_;
  ShapePrior prior_;
  std::vector<double> alphas_;
  std::vector<RowShape> shapes_;
  std::vector<Place> places_;
  std::array<Grid, 2> grids_;
  std::array<double, 2> origins_{};  // the z from which each grid measures
  double split_ = kInf;              // the z above which the second serves
};

}  // namespace sdist

#endif
