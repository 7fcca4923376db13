// A Kalman filter and disturbance smoother (Durbin and Koopman 2012, chapter 4)
// for a state that changes one element at a time. Each step costs at most the
// square of the state's size, and no matrix is inverted.
#ifndef SIRPARS_SMOOTH_KALMAN_H_
#define SIRPARS_SMOOTH_KALMAN_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "smooth/columns.h"

namespace sirpars::smooth {

// The log of a product of many positive numbers, with few calls of log().
class LogProduct {
 public:
  void multiply(double x) {
    product_ *= x;
    if (product_ > 1e-100 && product_ < 1e100) return;
    sum_ += std::log(product_);
    product_ = 1;
  }
  double log() const { return sum_ + std::log(product_); }

 private:
  double product_ = 1;
  double sum_ = 0;
};

class Kalman {
 public:
  enum class Kind : std::uint8_t { kAssign, kObserve, kProbe, kScale };

  struct Step {
    Kind kind;
    int slot;
    std::size_t end;  // of its terms, which start where the last step's end
    double constant;
    double variance;  // of its noise; for a probe, of its value given all data
    // Given all the data, the noise has the mean variance * score, and the
    // variance variance - variance^2 * information.
    double score = 0;
    double information = 0;
    double value =
        0;  // its mean given all data, without an observation's noise
  };

  // Forgets all steps. The state starts as `size` zeros.
  void restart(int size);

  // Adds weight * state[slot] to the sum that the next step takes.
  void add(int slot, double weight) {
    *add_terms(1) = {static_cast<std::size_t>(slot), weight};
  }

  // Makes room for some such terms, which the caller fills in.
  Term* add_terms(std::size_t count) {
    term_count_ += count;
    if (term_count_ > terms_.size()) terms_.resize(term_count_ * 3 / 2);
    return &terms_[term_count_ - count];
  }

  // Each of these filters one step, and returns its place.
  // state[slot] = sum + constant + noise
  int assign(int slot, double constant, double variance);
  // state[slot] = kept * state[slot] + constant + noise, with no other sum
  int scale(int slot, double kept, double constant, double variance);
  // value = sum + constant + noise
  int observe(double value, double constant, double variance);
  // Asks for the mean and variance of sum + constant.
  int probe(double constant = 0);

  // Fills in the steps' results.
  void smooth();

  const Step& operator[](int place) const { return steps_[place]; }
  double log_likelihood() const { return -(totals_.log() + squares_) / 2; }
  // Of two elements of the last state.
  double covariance(int a, int b) const { return covariance_[a * size_ + b]; }

 private:
  Terms terms_of(std::size_t place) const;
  Terms every_slot(const double* weights, double scale);
  int record(Kind kind, int slot, double constant, double variance);
  double spread_sum(double* out) const;
  double* new_column();
  void undo_assign(std::size_t place);
  void undo_scale(std::size_t place);
  void undo_observe(std::size_t place, const double* gain);
  double mean_of(Terms terms) const;
  double quadratic_form(const double* x);
  double dot(const double* x, const double* y) const;
  void replay();

  ColumnLoops loops_ = column_loops();
  std::size_t size_ = 0;
  std::vector<Step> steps_;
  // These two outlive a restart, so each has a count of what is in use.
  std::vector<Term> terms_;
  std::size_t term_count_ = 0;
  Aligned columns_;  // the gains, and the probes' covariances
  std::size_t column_count_ = 0;
  std::vector<double> mean_;
  Aligned covariance_;
  std::vector<double> score_;  // Durbin and Koopman's r
  Aligned half_;               // their N is this plus its transpose
  Aligned work_;
  std::vector<Term> dense_;
  LogProduct totals_;   // of 2 pi times each prediction's variance
  double squares_ = 0;  // of the standardised errors
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_KALMAN_H_
