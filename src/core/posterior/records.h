// The observations between the bounds, each as the stretch of the variable that it stands for.
#ifndef SDIST_CORE_POSTERIOR_RECORDS_H
#define SDIST_CORE_POSTERIOR_RECORDS_H

#include <cstddef>
#include <functional>
#include <vector>

#include "core/data/heaps.h"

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
  double step() const { return step_; }

  // The edge between two rounding steps that is nearest to x.
  double nearest_edge(double x) const;

  void each(const std::function<void(const Record&)>& visit) const;

 private:
  double limit(double x) const;
  Record exact(double x) const;
  Record interval(const Interval& interval) const;

  const Sample& sample_;
  Bounds bounds_;
  double step_;
  bool whole_;
  Atoms atoms_;
  double origin_;  // of the steps
  std::vector<Tick> ticks_;
};

}  // namespace sdist

#endif
