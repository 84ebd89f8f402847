// From draws to the values of quantities, and from those to limits.
#ifndef SDIST_CORE_DRAWS_LIMITS_H
#define SDIST_CORE_DRAWS_LIMITS_H

#include <cstddef>
#include <vector>

#include "core/draws/draws.h"
#include "core/law/properties.h"

namespace sdist {

// Quantities of one kind.
struct Question {
  Quantity quantity;
  std::vector<double> values;
};

// For each run of `count` values, its limit at each of `tails`. A limit is one of the values,
// counted from the nearer end. So a rising function of a quantity has that function of its limits,
// and the limits of whole numbers are whole. An undefined value counts as lying beyond both limits.
std::vector<double> limits_of(std::vector<double> values, std::size_t count,
                              const std::vector<double>& tails);

// For each quantity in turn, its limits over `count` draws; or with no tails, all its values.
std::vector<double> answer(const Draws& draws, const std::vector<Question>& questions,
                           std::size_t count, const std::vector<double>& tails);

}  // namespace sdist

#endif
