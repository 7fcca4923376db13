#include "observe/curve.h"

#include <algorithm>

#include "observe/loss.h"
#include "observe/trace.h"

namespace sirpars {
namespace {

// Fills `mean`, and says whether the path is possible.
template <class T>
bool trace_mean(const Problem& problem, const T* theta, std::vector<T>& mean) {
  mean.resize(problem.length());
  const double least =
      trace(problem, unpack(problem, theta), kFineStep, mean.data());
  for (std::size_t i = 0; i < mean.size(); ++i) {
    mean[i] = (mean[i] * problem.factor[i] + kLeastMean) * theta[kPopulation];
  }
  return least >= 0;
}

template <class T>
T total_loss(const Problem& problem, const T* theta) {
  std::vector<T> mean;
  if (!trace_mean(problem, theta, mean)) return T(kInfinity);
  T loss(0.0);
  for (std::size_t i = 0; i < mean.size(); ++i) {
    loss = loss + loss_of(problem.family, problem.dispersion_of(i),
                          problem.y[i], mean[i]);
  }
  return loss;
}

}  // namespace

std::vector<double> expected(const Problem& problem, const Vector& theta) {
  std::vector<double> mean;
  trace_mean(problem, theta.data(), mean);
  return mean;
}

Curve linearise(const Problem& problem, const Vector& theta) {
  const int size = problem.size();
  Curve curve{std::vector<double>(problem.length()),
              std::vector<Vector>(problem.length())};
  for (int first = 0; first < size; first += kSlopes) {
    const int last = std::min(first + kSlopes, size);
    std::array<Jet, kMaxParameters> jets;
    for (int k = 0; k < kMaxParameters; ++k) jets[k] = Jet(theta[k]);
    for (int k = first; k < last; ++k) {
      jets[k].slope[k - first] = k == kSeed ? theta[k] : 1;
    }
    std::vector<Jet> mean;
    trace_mean(problem, jets.data(), mean);
    for (std::size_t i = 0; i < mean.size(); ++i) {
      curve.mean[i] = mean[i].value;
      for (int k = first; k < last; ++k) {
        curve.slope[i][k] = mean[i].slope[k - first];
      }
    }
  }
  return curve;
}

Matrix information(const Problem& problem, const Curve& curve) {
  const int size = problem.size();
  Matrix sum{};
  for (std::size_t i = 0; i < curve.mean.size(); ++i) {
    const double weight = 1 / problem.variance(i, curve.mean[i]);
    for (int j = 0; j < size; ++j) {
      const double weighted = weight * curve.slope[i][j];
      for (int k = 0; k < size; ++k) sum[j][k] += weighted * curve.slope[i][k];
    }
  }
  return sum;
}

double loss_at(const Problem& problem, const Vector& theta) {
  return total_loss(problem, theta.data());
}

Criterion criterion(const Problem& problem, const Vector& theta,
                    bool with_hessian) {
  using Second = Dual<Dual<double, 1>, 1>;
  Criterion out{};
  for (int j = 0; j < problem.size(); ++j) {
    for (int k = with_hessian ? 0 : j; k <= j; ++k) {
      std::array<Second, kMaxParameters> seeded;
      for (int m = 0; m < kMaxParameters; ++m) seeded[m] = Second(theta[m]);
      seeded[j].value.slope[0] = 1;
      seeded[k].slope[0].value = 1;
      const Second loss = total_loss(problem, seeded.data());
      out.loss = real(loss);
      out.gradient[j] = loss.value.slope[0];
      out.hessian[j][k] = out.hessian[k][j] = loss.slope[0].slope[0];
    }
  }
  return out;
}

}  // namespace sirpars
