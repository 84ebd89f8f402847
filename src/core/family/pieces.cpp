#include "core/family/pieces.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/family/width.h"

namespace sdist {
namespace {

using simd::Four;

// The pieces start from the origin if its w is in this range, and otherwise from the median.
constexpr double kLeastStart = 1e-3;
constexpr double kMostStart = 7;
// Next to an end, pieces stop once they are this short beside z, whose rounding then rules.
constexpr double kShortest = 1e-11;
// Buckets cover this many doublings of the distance from the middle.
constexpr std::uint64_t kOctaves = 12;
constexpr int kMantissaBits = 52;

}  // namespace

void Pieces::Edge::add(double step) {
  const double sum = z + (step += lost);
  lost = step - (sum - z);
  z = sum;
}

Pieces::Pieces(const Settings& settings)
    : settings_(settings),
      // A piece costs a fraction of a direct value, so a stray far key is allowed a few of them.
      most_(std::min<std::size_t>(48 + settings.total, 2048)),
      pieces_(new Piece[2 * most_ + 1]),
      keys_(new double[2 * most_ + 3]),
      first_(most_),
      last_(most_),
      shift_(kMantissaBits -
             std::clamp(std::ilogb(static_cast<double>(settings.total + 1)) - 5, 0, 8)) {
  // Without a gap, the density is that of gamma = 0.
  if (settings.shape.k == kInf) settings_.shape = {settings.shape.g, 1, 0};
  const Level& origin = settings.origin;
  const Level start = origin.w > kLeastStart && origin.w < kMostStart ? origin : kMedian;
  const double half = taylor_reach(settings_.shape, start.w, 0);
  const double z = width(settings.shape, origin, start);
  Taylor taylor;
  taylor.centre = Four{} + start.w;
  taylor.half = Four{} + half;
  taylor.expand(settings_.shape, settings.inverse);
  if (!taylor.exact[0] || !(taylor.unit[0] > kShortest * std::abs(z))) return;
  left_ = {start.w + half, z, 0, true};
  right_ = {start.w - half, z, 0, true};
  left_.add(taylor.to_left[0]);
  right_.add(taylor.to_right[0]);
  store(last_++, taylor, 0, z);
  keys_[first_] = key_at(left_);
  keys_[last_] = key_at(right_);
  keys_[last_ + 1] = -kInf;
  guide_.assign(2 * kOctaves << (kMantissaBits - shift_), static_cast<std::uint16_t>(most_));
  middle_ = pieces_[most_].centre;
  scale_ = pieces_[most_].scale / 16;
}

void Pieces::store(std::size_t index, const Taylor& taylor, std::size_t lane, double z) {
  const bool inverse = settings_.inverse;
  const double key_unit = (inverse ? taylor.unit : taylor.half)[lane];
  const double value_unit = (inverse ? taylor.half : taylor.unit)[lane];
  const Taylor::Series& series = inverse ? taylor.inverse : taylor.forward;
  Piece& piece = pieces_[index];
  for (std::size_t n = 0; n < kTaylorTerms; ++n)
    simd::set(piece.terms[n / 4], n % 4, value_unit * series[n][lane]);
  piece.centre = inverse ? z : -taylor.centre[lane];
  piece.base = inverse ? -taylor.centre[lane] : z;
  piece.scale = 1 / key_unit;
}

void Pieces::extend(bool leftward) {
  Edge& edge = leftward ? left_ : right_;
  const double outward = leftward ? 1 : -1;
  Taylor taylor;
  double w = edge.w;
  for (std::size_t i = 0; i < taylor.exact.size(); ++i) {
    const double half = taylor_reach(settings_.shape, w, -outward);
    simd::set(taylor.half, i, half);
    simd::set(taylor.centre, i, w += outward * half);
    w += outward * half;
  }
  taylor.expand(settings_.shape, settings_.inverse);
  for (std::size_t i = 0; i < taylor.exact.size(); ++i) {
    edge.open = taylor.exact[i] && taylor.unit[i] > kShortest * std::abs(edge.z) &&
                edge.w < settings_.deepest && (leftward ? first_ > 0 : last_ <= 2 * most_);
    if (!edge.open) return;
    // The series ended at an edge of its own rounding, which is this far from the last one.
    const double seam = taylor.centre[i] - outward * taylor.half[i] - edge.w;
    edge.add(-seam * taylor.unit[i] / taylor.half[i] -
             (leftward ? taylor.to_right : taylor.to_left)[i]);
    // On the way to the origin a running sum would cancel.
    if (outward * edge.z > 0) {
      edge.z = width(settings_.shape, settings_.origin, Level::from_w(taylor.centre[i]));
      edge.lost = 0;
    }
    store(leftward ? --first_ : last_++, taylor, i, edge.z);
    edge.add((leftward ? taylor.to_left : taylor.to_right)[i]);
    edge.w = taylor.centre[i] + outward * taylor.half[i];
    keys_[leftward ? first_ : last_] = key_at(edge);
    keys_[last_ + 1] = -kInf;
  }
}

// The leading bits of a number that rises with the distance from the middle, and the side.
std::size_t Pieces::bucket(double key) const {
  constexpr std::uint64_t kOne = std::uint64_t{1023} << kMantissaBits;
  constexpr std::uint64_t kLast = (kOctaves << kMantissaBits) - 1;
  const double distance = 1 + std::abs(key - middle_) * scale_;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &distance, sizeof bits);
  return 2 * (std::min(bits - kOne, kLast) >> shift_) + static_cast<std::size_t>(key > middle_);
}

// The piece that holds a key, built if need be, or `last_` if there is none.
std::size_t Pieces::find(double key) {
  if (!std::isfinite(key) || (!settings_.inverse && key >= 0)) return last_;
  while (left_.open && key < keys_[first_]) extend(true);
  while (right_.open && key >= keys_[last_]) extend(false);
  if (key < keys_[first_] || key >= keys_[last_]) return last_;
  std::size_t found = first_;
  for (std::size_t count = last_ - first_; count > 1; count -= count / 2) {
    found += key >= keys_[found + count / 2] ? count / 2 : 0;
  }
  guide_[bucket(key)] = static_cast<std::uint16_t>(found);
  return found;
}

void Pieces::operator()(const double* keys, double* out, std::size_t size) {
  if (first_ == last_) return std::fill(out, out + size, kNaN);
  std::array<double, kBlock> key;
  std::array<const Piece*, kBlock> held;
  for (std::size_t i = 0; i < size; ++i) {
    key[i] = keys[i];
    std::size_t index = guide_[bucket(key[i])];
    index += static_cast<std::size_t>(key[i] >= keys_[index + 1]);
    if (!(key[i] >= keys_[index] && key[i] < keys_[index + 1])) index = find(key[i]);
    if (index == last_) {
      key[i] = kNaN;
      index = most_;
    }
    held[i] = &pieces_[index];
  }
  simd::vectorised([&] {
    for (std::size_t i = 0; i < size; ++i) {
      const Piece& piece = *held[i];
      const double u = (key[i] - piece.centre) * piece.scale;
      const double u2 = u * u;
      const double u4 = u2 * u2;
      const auto& terms = piece.terms;
      const Four sum = terms[0] + u4 * (terms[1] + u4 * (terms[2] + u4 * terms[3]));
      out[i] = piece.base + u * (sum[0] + (u * sum[1] + u2 * (sum[2] + u * sum[3])));
    }
  });
}

}  // namespace sdist
