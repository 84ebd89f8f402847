// The observations between the bounds, each as the stretch of the variable that it stands for.
#ifndef SDIST_CORE_POSTERIOR_RECORDS_H
#define SDIST_CORE_POSTERIOR_RECORDS_H

#include <cstddef>
#include <functional>
#include <vector>

#include "core/data/heaps.h"
#include "core/data/rounding.h"

namespace sdist {

struct Record {
  double from;  // equal to `to` for an exact value
  double to;
  double entry;   // -Inf if there is none
  double weight;  // of all its rows
  double square;  // the sum of the squares of their weights
  bool censored;
};

class Records {
 public:
  // `step` is that of the rounding, or 0. `whole` says that the law is to be on whole numbers.
  // `sample` must outlive the object.
  Records(const Sample& sample, const Bounds& bounds, double step, bool whole, const Atoms& atoms);

  const Sample& sample() const { return sample_; }
  const Bounds& bounds() const { return bounds_; }
  const Rounding& rounding() const { return rounding_; }

  void each(const std::function<void(const Record&)>& visit) const;

 private:
  double limit(double x) const;
  Record exact(double x) const;
  Record interval(const Interval& interval) const;

  const Sample& sample_;
  Bounds bounds_;
  Rounding rounding_;
  bool whole_;
  Atoms atoms_;
  std::vector<Tick> ticks_;
};

}  // namespace sdist

#endif
