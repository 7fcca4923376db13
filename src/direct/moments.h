// A running mean and variance that skips undefined values.
#ifndef SIRPARS_DIRECT_MOMENTS_H_
#define SIRPARS_DIRECT_MOMENTS_H_

#include <cmath>

#include "direct/series.h"

namespace sirpars::direct {

// Sums are taken about the first value, which avoids both cancellation and a
// division for each value.
class Moments {
 public:
  void add(double x) {
    if (!std::isfinite(x)) return;
    if (count_ == 0) origin_ = x;
    const double offset = x - origin_;
    count_ += 1;
    sum_ += offset;
    squares_ += offset * offset;
  }

  void merge(const Moments& other) {
    if (other.count_ == 0) return;
    if (count_ == 0) origin_ = other.origin_;
    const double shift = other.origin_ - origin_;
    squares_ +=
        other.squares_ + shift * (2 * other.sum_ + other.count_ * shift);
    sum_ += other.sum_ + other.count_ * shift;
    count_ += other.count_;
  }

  double count() const { return count_; }

  double mean() const {
    return count_ > 0 ? origin_ + sum_ / count_ : kUndefined;
  }

  double variance() const {
    if (count_ < 2) return kUndefined;
    const double about_mean = squares_ - sum_ * (sum_ / count_);
    return about_mean < 0 ? 0 : about_mean / (count_ - 1);
  }

 private:
  double count_ = 0;
  double origin_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_MOMENTS_H_
