// What each observation stands for. The automatic fit, its draws, its likelihood and its notes all
// read the data from here.
#ifndef SDIST_CORE_DATA_RECORDS_H
#define SDIST_CORE_DATA_RECORDS_H

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "core/data/design.h"
#include "core/data/ties.h"

namespace sdist {

// Rows that lie above `from` and not above `to`, or on that value if the two are equal.
struct Record {
  double from;
  double to;
  bool censored = false;
  bool strict = false;   // whether a point mass on `to` is left out
  bool heaped = false;   // whether the rows are a point mass
  double entry = -kInf;  // the value above which they could be seen
  double weight = 0;     // of all the rows
  double square = 0;     // the sum of the squares of their weights

  std::size_t cluster = 0;

  Weighed weighed() const { return {weight, square}; }
  // `to`, or the number before it if it is strict.
  double last() const { return strict ? std::nextafter(to, -kInf) : to; }
};

enum class View : std::uint8_t {
  kAll,
  // Without the point masses. An interval loses the share that Turnbull's estimate gives to them.
  kRest,
  // The same, unless that is too little to lay a continuous law along. Each point mass is then
  // spread towards its neighbours.
  kOutline
};

class Records {
 public:
  // `sample` must outlive the object.
  Records(const Sample& sample, const Reading& reading);

  const Sample& sample() const { return sample_; }
  const Bounds& bounds() const { return reading_.bounds; }

  // Ascending, on the bounds and between them, with their shares in Turnbull's estimate.
  const std::vector<PointMass>& masses() const { return masses_; }
  // Whether `View::kOutline` spreads them.
  bool sparse() const { return sparse_; }

  Meaning meaning(std::size_t point) const {
    const double x = sample_.x[point];
    return meanings_.empty() ? Meaning{x, {x, x}, bounds().surround(x) ? 0.0 : 1.0}
                             : meanings_[value_at_[point]];
  }
  // Where the values below the point end, or those above it begin.
  double cut(std::size_t point, Side side) const;
  // That of an exact value or an interval, as `Row::kind` counts them, without any weight.
  Record record(std::size_t kind) const;
  // Weights are divided by the effect of the design, so all that follows has the effective size.
  void each(View view, const std::function<void(const Record&)>& visit) const;

  // What the family is fitted to.
  Sample continuous() const;
  // Whether that is the sample itself.
  bool as_given() const { return as_written() && sample_.design.effect == 1; }
  // Whether one stretch between the bounds lies within every record. It runs from the ceiling of
  // the sample to its floor.
  bool overlap() const {
    return sample_.ceiling < sample_.floor && bounds().surround(sample_.ceiling) &&
           bounds().surround(sample_.floor);
  }

  // The nearest place to x that lies inside the stretch of no rounded value.
  double nearest_edge(double x) const;
  double step() const { return lattice_.step; }

 private:
  bool as_written() const { return meanings_.empty() && masses_.empty() && !overlap(); }
  Record censored(const Interval& interval) const;
  // The points that are meant as x: from the first up to but not including the second.
  std::pair<std::size_t, std::size_t> points_on(double x) const;
  double gap_beside(double x) const;
  void read_limits();
  void weigh_masses();

  const Sample& sample_;
  Reading reading_;
  Lattice lattice_{{}, 0, false};
  std::vector<Meaning> meanings_;  // empty if every point stands for itself
  std::vector<std::size_t> value_at_;
  bool both_ends_ = false;
  // By side: whether rows lie on the bound, and whether an open end takes it in.
  std::array<bool, 2> on_bound_{};
  std::array<bool, 2> reaches_bound_{true, true};
  std::vector<bool> starts_;  // whether an interval starts at each point
  std::vector<PointMass> masses_;
  std::vector<double> kept_;  // the share of each interval that is in no point mass
  bool sparse_ = false;
};

}  // namespace sdist

#endif
