// A distribution as the user has it. Its continuous part lies on the inner scale of its bounds, and
// is a member of the family or a curve. It may have point masses, and be rounded to whole numbers.
// In a row of a trend, the continuous part is that of the errors, and a warp leads from it.
#ifndef SDIST_CORE_LAW_LAW_H
#define SDIST_CORE_LAW_LAW_H

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "core/law/curve.h"
#include "core/law/warp.h"

namespace sdist {

// What the data can add to the family.
struct Refinement {
  std::vector<PointMass> heaps;  // ascending, and strictly between the bounds
  std::optional<Curve> curve;    // takes the place of the family
};

// The standard logistic distribution. It also stands in where a curve leaves the family idle.
inline constexpr Parameters kLogistic{1, 2, 1, 1, 0, 0.5};

class Law {
 public:
  explicit Law(const Parameters& parameters, const Bounds& bounds = {}, const Atoms& atoms = {},
               Refinement refinement = {}, bool whole = false);
  // `errors` has a curve, and `points` are in ascending order.
  Law(const Law& errors, const Warp& warp, const std::vector<PointMass>& points, bool whole);

  // On a point mass or a whole number the density is its probability, so that log densities add up
  // to the likelihood.
  double operator()(Function function, Tail tail, double value) const;

  double probability(double x) const { return (*this)(Function::kProbability, {}, x); }
  double quantile(double p) const { return (*this)(Function::kQuantile, {}, p); }

  // The law whose quantile at each of the log odds `levels` is that of this one at the same element
  // of `odds`. Both rise strictly. Beyond them the log odds keep their distance, so the tails keep
  // their shape. This law must have a curve.
  Law tilted(const std::vector<double>& levels, const std::vector<double>& odds) const;

  const Distribution& centre() const { return centre_; }
  const Bounds& bounds() const { return bounds_; }
  const Atoms& atoms() const { return atoms_; }
  // With a warp it is that of the errors.
  const Refinement& refinement() const { return refinement_ ? *refinement_ : kUnrefined; }
  bool warped() const { return warp_.has_value(); }
  bool whole() const { return whole_; }
  // Whether it is the family and nothing else.
  bool bare() const { return !bounds_.any() && masses_.empty() && !refinement_ && !whole_; }

  // A point mass, on a bound or not, with what lies on each side of it.
  struct Mass : PointMass {
    std::array<double, 2> beside;  // the probability
    std::array<double, 2> masses;  // the part of that which is in point masses
  };
  const std::vector<Mass>& masses() const { return masses_; }

  // The continuous part: its probability, its functions on the inner scale, its quantile there at
  // given log odds, and the user's value for a place on that scale.
  double inner_share() const { return share_; }
  double inner(Function function, Tail tail, double value) const;
  double inner_quantile(double odds) const;
  double outward(double place) const;
  // The place that divides the continuous part as x divides the law.
  double inward(double x) const;
  // The same two without rounding, and the logarithm of the slope of the second at a place.
  double value_at(double place) const {
    return warp_ ? warp_->outward(place) : bounds_.outward(place);
  }
  double place_of(double x) const { return warp_ ? warp_->inward(x) : bounds_.inward(x); }
  double log_slope(double place) const {
    return warp_ ? warp_->log_slope(place) : bounds_.log_slope(place);
  }

 private:
  friend class TabulatedLaw;
  static inline const Refinement kUnrefined;

  bool transformed() const { return bounds_.any() || warp_; }
  void add(const PointMass& point);
  void settle_masses();

  // An evaluation has three steps: the argument for the continuous part, how that is asked, and
  // the answer from its result.
  double argument(Function function, Tail tail, double value) const;
  Tail inner_tail(Function function, Tail tail) const {
    return {tail.lower, tail.log || (function == Function::kDensity && transformed())};
  }
  double answer(Function function, Tail tail, double value, double argument, double result) const;

  // The number of point masses that lie wholly below the quantile at p, or that are at most x.
  std::size_t masses_before(double p, bool lower) const;
  std::size_t masses_up_to(double x) const;
  // The sum of the first `count` point masses, or of the others.
  double masses_on(Tail tail, std::size_t count) const;
  double whole_density(Tail tail, double x) const;

  Distribution centre_;
  Bounds bounds_;
  Atoms atoms_{};
  std::shared_ptr<const Refinement> refinement_;  // null if there is none
  std::optional<Warp> warp_;
  bool whole_;
  // The least and the greatest whole number. Rounding moves nothing onto a bound that has a mass.
  std::array<double, 2> whole_range_{};
  std::vector<Mass> masses_;
  double share_ = 1;
};

// One function of a law over long vectors. Each thread needs its own object.
class TabulatedLaw {
 public:
  // `law` must outlive the object.
  TabulatedLaw(const Law& law, Function function, Tail tail, std::size_t total);

  void operator()(const double* in, double* out, std::size_t size);

 private:
  void inner(const double* in, double* out, std::size_t size);

  const Law& law_;
  Function function_;
  Tail tail_;
  std::optional<Tabulated> table_;
};

// By whichever route is faster for this length. The arrays must not overlap.
void evaluate_all(const Law& law, Function function, Tail tail, const double* in, double* out,
                  std::size_t size);

}  // namespace sdist

#endif
