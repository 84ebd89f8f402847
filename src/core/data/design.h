// How the rows of a sample were drawn, and what that does to the variance of a sum over them.
#ifndef SDIST_CORE_DATA_DESIGN_H
#define SDIST_CORE_DATA_DESIGN_H

#include "core/data/sample.h"

namespace sdist {

// The sums of the weights of some rows, and of their squares.
struct Weighed {
  double weight = 0;
  double square = 0;

  Weighed& operator+=(const Weighed& other) {
    weight += other.weight;
    square += other.square;
    return *this;
  }
  // The factor by which unequal weights raise a variance.
  double inflation() const { return weight > 0 ? square / weight : 1; }
  // Kish's: that of a plain sample which would say as much.
  double size() const { return weight / inflation(); }
};

inline Weighed weighed(const Sample& sample) {
  Weighed all;
  sample.each_row([&](const Row& row) {
    all += {row.count * row.weight, row.count * row.weight * row.weight};
  });
  return all;
}

}  // namespace sdist

#endif
