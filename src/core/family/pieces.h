// The quantile function or its inverse, as Taylor polynomials laid end to end.
#ifndef SDIST_CORE_FAMILY_PIECES_H
#define SDIST_CORE_FAMILY_PIECES_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/family/taylor.h"

namespace sdist {

// Pieces are added outward from the middle as keys call for them. Each depends on nothing but the
// shape, so the order of the keys cannot change a result. Each thread needs its own object.
class Pieces {
 public:
  // The most keys in one call. Their scratch arrays stay in the first-level cache.
  static constexpr std::size_t kBlock = 256;

  struct Settings {
    Shape shape;
    Level origin;       // where z is 0
    bool inverse;       // from z to log F, and otherwise from log F to z
    double deepest;     // the w beyond which no piece is wanted
    std::size_t total;  // the number of keys to come, which sets how much is worth building
  };

  explicit Pieces(const Settings& settings);

  // NaN where there is no piece. The arrays may be the same.
  void operator()(const double* keys, double* out, std::size_t size);

 private:
  // The value is base + u (terms[0] + terms[1] u + ...), at u = (key - centre) scale.
  struct alignas(32) Piece {
    std::array<simd::Four, kTaylorTerms / 4> terms;
    double centre;
    double scale;
    double base;
  };

  // The outer edge of the pieces on one side. `lost` is what rounding has taken from the sum z.
  struct Edge {
    double w = 0;
    double z = 0;
    double lost = 0;
    bool open = false;

    void add(double step);
  };

  std::size_t bucket(double key) const;
  std::size_t find(double key);
  void extend(bool leftward);
  void store(std::size_t index, const Taylor& taylor, std::size_t lane, double z);
  double key_at(const Edge& edge) const { return settings_.inverse ? edge.z : -edge.w; }

  Settings settings_;
  std::size_t most_;  // pieces on each side of the middle one
  // Arrays, which unlike vectors are left uninitialised. Only those from `first_` to `last_` are
  // used. `keys_` has the left edge of each piece, the right edge of the last, and then -Inf.
  // NOLINTBEGIN(modernize-avoid-c-arrays)
  std::unique_ptr<Piece[]> pieces_;
  std::unique_ptr<double[]> keys_;
  // NOLINTEND(modernize-avoid-c-arrays)
  std::size_t first_;
  std::size_t last_;
  Edge left_;
  Edge right_;
  // A piece that was last found in each bucket of keys. It only saves a search.
  std::vector<std::uint16_t> guide_;
  double middle_ = 0;
  double scale_ = 0;
  int shift_;
};

}  // namespace sdist

#endif
