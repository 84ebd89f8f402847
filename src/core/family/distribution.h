// One member of the family, evaluated one value at a time.
#ifndef SDIST_CORE_FAMILY_DISTRIBUTION_H
#define SDIST_CORE_FAMILY_DISTRIBUTION_H

#include "core/family/shape.h"

namespace sdist {

struct Parameters {
  double g;
  double h;
  double gamma;
  double alpha;
  double x0;
  double F0;

  // F0 may be 0 or 1 only where the support ends on that side.
  bool valid() const;
};

// A search or a trend has a coordinate for each parameter. One that is held leaves its own idle.
enum Coordinate { kLocation, kScale, kElasticity, kGap, kTail, kCoordinates };

// How a probability is given or wanted: R's `lower.tail` and `log.p`.
struct Tail {
  bool lower = true;
  bool log = false;

  bool holds(double p) const { return log ? p <= 0 : p >= 0 && p <= 1; }
  Level level(double p) const;
  double probability(const Level& level) const;
};

class Distribution {
 public:
  // The parameters must be valid.
  explicit Distribution(const Parameters& parameters);

  double quantile(const Level& level) const;
  Level level(double x) const;
  // At an end of the support this is the limit from inside.
  double log_density(double x) const;

  const Shape& shape() const { return shape_; }
  const Level& origin() const { return origin_; }
  double alpha() const { return alpha_; }
  double x0() const { return x0_; }

 private:
  Shape shape_;
  Level origin_;
  double alpha_;
  double x0_;
};

}  // namespace sdist

#endif
