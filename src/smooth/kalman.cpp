#include "smooth/kalman.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "number/special.h"

namespace sirpars::smooth {

namespace {

// Multiplies one row and one column of a square matrix.
void scale_cross(double* matrix, std::size_t size, std::size_t slot,
                 double factor) {
  if (factor == 1) return;
  double* column = matrix + slot * size;
  for (std::size_t i = 0; i < size; i += 2) {
    column[i] *= factor;
    column[i + 1] *= factor;
  }
  for (std::size_t i = 0; i < size; ++i) matrix[slot + i * size] *= factor;
}

}  // namespace

void Kalman::restart(int size) {
  size_ = static_cast<std::size_t>(size + 3) / 4 * 4;
  steps_.clear();
  term_count_ = column_count_ = 0;
  mean_.assign(size_, 0);
  covariance_.assign(size_ * size_, 0);
  work_.resize(size_);
  dense_.resize(size_);
  for (std::size_t i = 0; i < size_; ++i) dense_[i].slot = i;
  totals_ = {};
  squares_ = 0;
}

inline int Kalman::record(Kind kind, int slot, double constant,
                          double variance) {
  Step& step = steps_.emplace_back();
  step.kind = kind;
  step.slot = slot;
  step.end = term_count_;
  step.constant = constant;
  step.variance = variance;
  return static_cast<int>(steps_.size()) - 1;
}

inline double* Kalman::new_column() {
  const std::size_t end = ++column_count_ * size_;
  if (end > columns_.size()) columns_.resize(end * 3 / 2);
  return &columns_[end - size_];
}

// Those of a step, or of the step that is being made.
inline Terms Kalman::terms_of(std::size_t place) const {
  return {terms_.data() + (place == 0 ? 0 : steps_[place - 1].end),
          terms_.data() +
              (place < steps_.size() ? steps_[place].end : term_count_)};
}

inline Terms Kalman::every_slot(const double* weights, double scale) {
  for (std::size_t i = 0; i < size_; ++i) dense_[i].weight = scale * weights[i];
  return {dense_.data(), dense_.data() + size_};
}

inline double Kalman::dot(const double* x, const double* y) const {
  return std::inner_product(x, x + size_, y, 0.0);
}

inline double Kalman::mean_of(Terms terms) const {
  double sum = 0;
  for (const Term& term : terms) sum += term.weight * mean_[term.slot];
  return sum;
}

// Writes the sum's covariance with the state, and returns its variance.
inline double Kalman::spread_sum(double* out) const {
  const Terms terms = terms_of(steps_.size());
  loops_.combine(covariance_.data(), size_, size_, terms, out);
  double variance = 0;
  for (const Term& term : terms) variance += term.weight * out[term.slot];
  return variance;
}

int Kalman::assign(int slot, double constant, double variance) {
  const std::size_t size = size_;
  double* work = work_.data();
  const double own = spread_sum(work) + variance;
  work[slot] = own;
  mean_[slot] = mean_of(terms_of(steps_.size())) + constant;
  double* column = &covariance_[slot * size];
  double* row = &covariance_[slot];
  for (std::size_t i = 0; i < size; ++i) column[i] = row[i * size] = work[i];
  return record(Kind::kAssign, slot, constant, variance);
}

int Kalman::scale(int slot, double kept, double constant, double variance) {
  add(slot, kept);
  scale_cross(covariance_.data(), size_, slot, kept);
  covariance_[slot * size_ + slot] += variance;
  mean_[slot] = kept * mean_[slot] + constant;
  return record(Kind::kScale, slot, constant, variance);
}

int Kalman::observe(double value, double constant, double variance) {
  const double total = std::max(spread_sum(work_.data()), 0.0) + variance;
  const double error = value - constant - mean_of(terms_of(steps_.size()));
  const double root = 1 / std::sqrt(total);
  // Subtracting one vector's outer product keeps the matrix exactly symmetric.
  double* gain = new_column();
  for (std::size_t i = 0; i < size_; ++i) {
    work_[i] *= root;
    gain[i] = work_[i] * root;
    mean_[i] += error * gain[i];
  }
  loops_.spread(covariance_.data(), size_, every_slot(work_.data(), -1),
                work_.data());
  totals_.multiply(kTwoPi * total);
  squares_ += error * error / total;
  const int place = record(Kind::kObserve, 0, constant, variance);
  steps_.back().score = error / total;
  steps_.back().information = 1 / total;
  return place;
}

int Kalman::probe(double constant) {
  return record(Kind::kProbe, 0, constant, spread_sum(new_column()));
}

// r = T'r and N = T'N T, where T is the identity but for the slot's row.
inline void Kalman::undo_assign(std::size_t place) {
  Step& step = steps_[place];
  const std::size_t size = size_;
  double* work = work_.data();
  double* column = &half_[step.slot * size];
  double* row = &half_[step.slot];
  const double score = step.score = score_[step.slot];
  const double half = column[step.slot];
  step.information = 2 * half;
  score_[step.slot] = column[step.slot] = 0;
  for (std::size_t i = 0; i < size; ++i) {
    work[i] = column[i] + row[i * size];
    column[i] = row[i * size] = 0;
  }
  const Terms terms = terms_of(place);
  for (const Term term : terms) {
    work[term.slot] += term.weight * half;
    score_[term.slot] += term.weight * score;
  }
  loops_.spread(half_.data(), size, terms, work);
}

inline void Kalman::undo_scale(std::size_t place) {
  Step& step = steps_[place];
  const double kept = terms_[step.end - 1].weight;
  step.score = score_[step.slot];
  step.information = 2 * half_[step.slot * size_ + step.slot];
  score_[step.slot] *= kept;
  scale_cross(half_.data(), size_, step.slot, kept);
}

// r = L'r + z v / F and N = L'N L + z z' / F, with L = I - K z'.
void Kalman::undo_observe(std::size_t place, const double* gain) {
  Step& step = steps_[place];
  loops_.combine(half_.data(), size_, size_, every_slot(gain, 1), work_.data());
  loops_.add_dots(half_.data(), size_, gain, work_.data());
  step.score -= dot(gain, score_.data());
  step.information += dot(gain, work_.data());
  for (double& x : work_) x = -x;
  for (const Term term : terms_of(place)) {
    score_[term.slot] += term.weight * step.score;
    work_[term.slot] += term.weight * step.information / 2;
  }
  loops_.spread(half_.data(), size_, terms_of(place), work_.data());
}

// x'N x
double Kalman::quadratic_form(const double* x) {
  loops_.combine(half_.data(), size_, size_, every_slot(x, 2), work_.data());
  return dot(x, work_.data());
}

// The smoothed state follows the model's own steps, with the smoothed noise.
void Kalman::replay() {
  std::fill(mean_.begin(), mean_.end(), 0.0);
  for (std::size_t place = 0; place < steps_.size(); ++place) {
    Step& step = steps_[place];
    step.value = mean_of(terms_of(place)) + step.constant;
    if (step.kind == Kind::kAssign || step.kind == Kind::kScale) {
      mean_[step.slot] = step.value += step.variance * step.score;
    }
  }
}

void Kalman::smooth() {
  score_.assign(size_, 0);
  half_.assign(size_ * size_, 0);
  const double* column = columns_.data() + column_count_ * size_;
  for (std::size_t place = steps_.size(); place-- > 0;) {
    Step& step = steps_[place];
    switch (step.kind) {
      case Kind::kAssign:
        undo_assign(place);
        break;
      case Kind::kScale:
        undo_scale(place);
        break;
      case Kind::kObserve:
        undo_observe(place, column -= size_);
        break;
      case Kind::kProbe:
        step.variance =
            std::max(step.variance - quadratic_form(column -= size_), 0.0);
    }
  }
  replay();
}

}  // namespace sirpars::smooth
