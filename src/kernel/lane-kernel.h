// The loss and its derivatives, for one lane's width of points at a time.
#ifndef SIRPARS_KERNEL_LANE_KERNEL_H_
#define SIRPARS_KERNEL_LANE_KERNEL_H_

#include "kernel/kernel.h"
#include "kernel/lane-filter.h"
#include "model/registry.h"
#include "number/lanes.h"
#include "observe/loss.h"
#include "observe/trace.h"
#include "search/coordinates.h"

namespace sirpars::SIRPARS_ISA {

template <class Model>
class LaneKernel final : public Kernel {
 public:
  explicit LaneKernel(const Problem& problem)
      : problem_(problem),
        length_(problem.length()),
        size_(problem.size()),
        passes_((size_ + kPathSlopes - 2) / kPathSlopes),
        values_(new Lanes[length_]),
        paths_(new LaneJet[length_ * passes_]) {}

  void screen(std::vector<Candidate>& candidates) override {
    for (std::size_t i = 0; i < candidates.size(); i += kWidth) {
      screen_lanes(&candidates[i], lanes_used(candidates.size() - i));
    }
  }

  void evaluate(Point* const* points, std::size_t count, double step) override {
    for (std::size_t i = 0; i < count; i += kWidth) {
      if (size_ == kFirstExtra) {
        evaluate_lanes<kFirstExtra>(points + i, lanes_used(count - i), step);
      } else {
        evaluate_lanes<0>(points + i, lanes_used(count - i), step);
      }
    }
  }

  void score(const Residuals& residuals,
             std::vector<NoiseModel>& models) override {
    for (std::size_t i = 0; i < models.size(); i += kWidth) {
      LaneFilter<Model::kStates - 1> filter(&models[i],
                                            lanes_used(models.size() - i));
      filter.run(residuals);
    }
  }

 private:
  // One pass along the path carries SIR's three derivatives. N needs none.
  static constexpr int kPathSlopes = 3;
  static constexpr double kWall = 0.999;
  using LaneJet = Dual<Lanes, kPathSlopes>;

  static int lanes_used(std::size_t left) {
    return left < kWidth ? static_cast<int>(left) : kWidth;
  }

  // The place of a coordinate among those that shape the path.
  static constexpr int slot(int k) { return k < kPopulation ? k : k - 1; }

  SIRPARS_INLINE const Lanes& slope(std::size_t i, int k) const {
    return paths_[slot(k) / kPathSlopes * length_ + i]
        .slope[slot(k) % kPathSlopes];
  }

  static double checked(double loss, double least_susceptible) {
    if (least_susceptible >= 0 && loss < kInfinity) return loss;
    return kInfinity;
  }

  void screen_lanes(Candidate* candidates, int used) {
    Lanes x[kMaxParameters];
    for (int k = 0; k < size_; ++k) {
      for (int lane = 0; lane < kWidth; ++lane) {
        x[k].v[lane] = candidates[lane < used ? lane : 0].x[k];
      }
    }
    to_parameters<Model>(problem_, x);
    const Lanes least =
        trace<Model>(problem_, unpack(problem_, x), kCoarseStep, values_.get());
    const Lanes total = weigh_values();
    const Lanes population = problem_.is_free(kPopulation)
                                 ? best_population(total)
                                 : Lanes(problem_.fixed[kPopulation]);
    const Lanes loss = total_loss(population);
    const Lanes level = log(population * total);
    for (int lane = 0; lane < used; ++lane) {
      candidates[lane].loss = checked(loss.v[lane], least.v[lane]);
      if (problem_.is_free(kPopulation)) {
        candidates[lane].x[kPopulation] = level.v[lane];
      }
    }
  }

  // Applies the weekday factors to the values, and returns their sum.
  Lanes weigh_values() {
    Lanes total = 0.0;
    for (std::size_t i = 0; i < length_; ++i) {
      values_[i] = values_[i] * problem_.factor[i] + kLeastMean;
      total += values_[i];
    }
    return total;
  }

  // N enters linearly, so least squares and Poisson give it in closed form.
  Lanes best_population(const Lanes& total) const {
    const Lanes unit = 1.0 / total;
    Lanes cross = 0.0;
    Lanes square = 0.0;
    double observed = 0;
    for (std::size_t i = 0; i < length_; ++i) {
      const Lanes share = values_[i] * unit;
      cross += share * problem_.y[i];
      square += share * share;
      observed += problem_.y[i];
    }
    if (problem_.is_count()) return unit * observed;
    return unit * max(cross / square, 1e-6 * observed);
  }

  Lanes total_loss(const Lanes& population) const {
    const Family family = problem_.family;
    const double dispersion = problem_.dispersion;
    Lanes loss = 0.0;
    for (std::size_t i = 0; i < length_; ++i) {
      loss += loss_of(family, dispersion, problem_.y[i],
                      values_[i] * population + kLeastMean);
    }
    return loss;
  }

  SIRPARS_INLINE void seed(const Lanes* x, int pass, LaneJet* seeded) const {
    for (int k = 0; k < size_; ++k) {
      seeded[k] = LaneJet(x[k]);
      if (k != kPopulation && slot(k) / kPathSlopes == pass) {
        seeded[k].slope[slot(k) % kPathSlopes] = 1.0;
      }
    }
    to_parameters<Model>(problem_, seeded);
  }

  Lanes trace_slopes(const Lanes* x, double step) {
    Lanes least = 0.0;
    for (int pass = 0; pass < passes_; ++pass) {
      LaneJet seeded[kMaxParameters];
      seed(x, pass, seeded);
      least = trace<Model>(problem_, unpack(problem_, seeded), step,
                           &paths_[pass * length_]);
    }
    return least;
  }

  // What is summed over reports. A known `Size` keeps the sums in registers;
  // 0 stands for any other.
  template <int Size>
  struct Sums {
    static constexpr int kRoom = Size > 0 ? Size : kMaxParameters;
    Lanes population;
    Lanes log_population_gradient[kRoom];
    Lanes gradient[kRoom];
    Lanes curvature[kRoom][kRoom];
  };

  template <int Size>
  void evaluate_lanes(Point* const* points, int used, double step) {
    const int size = Size > 0 ? Size : size_;
    Lanes x[kMaxParameters];
    for (int k = 0; k < size; ++k) {
      for (int lane = 0; lane < kWidth; ++lane) {
        x[k].v[lane] = points[lane < used ? lane : 0]->x[k];
      }
    }
    Lanes least = trace_slopes(x, step);
    Sums<Size> sums;
    scale_path(x[kPopulation], sums);
    sum_derivatives(sums);
    Lanes loss = total_loss(sums.population);
    if (problem_.discrete && Size > 0 && any(x[kBeta] > kWall)) {
      least = add_wall(x, loss, sums);
    }
    const Lanes log_population = log(sums.population);
    for (int lane = 0; lane < used; ++lane) {
      Point& point = *points[lane];
      point.loss = checked(loss.v[lane], least.v[lane]);
      point.log_population = log_population.v[lane];
      SIRPARS_UNROLL
      for (int j = 0; j < size; ++j) {
        point.gradient[j] = sums.gradient[j].v[lane];
        point.log_population_gradient[j] =
            sums.log_population_gradient[j].v[lane];
        SIRPARS_UNROLL
        for (int k = 0; k <= j; ++k) {
          point.curvature[j][k] = sums.curvature[j][k].v[lane];
        }
      }
    }
  }

  // A daily step cannot infect more people than there are: beta I <= 1. The
  // best curve for a sudden burst lies on that wall, so it is made a stiff
  // spring, along which a descent can slide. Returns how far it is from giving.
  template <int Size>
  Lanes add_wall(const Lanes* x, Lanes& loss, Sums<Size>& sums) const {
    LaneJet seeded[kMaxParameters];
    seed(x, 0, seeded);
    const Parameters<LaneJet> parameters = unpack(problem_, seeded);
    Path<Model, true, LaneJet> path(parameters, problem_.changes, 1);
    LaneJet worst(0.0);
    for (int day = 1; day <= problem_.to.back(); ++day) {
      const LaneJet force =
          path.rates().beta * path.state()[Model::kInfectious];
      const Flags higher = force.value > worst.value;
      worst.value = select(higher, force.value, worst.value);
      for (int k = 0; k < kPathSlopes; ++k) {
        worst.slope[k] = select(higher, force.slope[k], worst.slope[k]);
      }
      path.advance(day);
    }
    const Lanes depth = max(worst.value - kWall, 0.0);
    const Lanes stiffness = select(depth > 0.0, loss * 2e3, 0.0);
    loss += stiffness * depth * depth * 0.5;
    for (const int j : {kBeta, kGamma, kSeed}) {
      const Lanes pull = stiffness * worst.slope[slot(j)];
      sums.gradient[j] += pull * depth;
      for (const int k : {kBeta, kGamma, kSeed}) {
        if (k <= j) sums.curvature[j][k] += pull * worst.slope[slot(k)];
      }
    }
    return 1.3 - worst.value;
  }

  // N = fitted total / total per head, unless it is fixed.
  template <int Size>
  SIRPARS_INLINE void scale_path(const Lanes& level, Sums<Size>& sums) {
    const int size = Size > 0 ? Size : size_;
    Lanes total = 0.0;
    Lanes total_slope[Sums<Size>::kRoom] = {};
    for (std::size_t i = 0; i < length_; ++i) {
      const Lanes factor = problem_.factor[i];
      values_[i] = paths_[i].value * factor + kLeastMean;
      total += values_[i];
      SIRPARS_UNROLL
      for (int k = 0; k < size; ++k) {
        if (k != kPopulation) total_slope[k] += slope(i, k) * factor;
      }
    }
    const bool free = problem_.is_free(kPopulation);
    const Lanes unit = free ? 1.0 / total : 0.0;
    sums.population = free ? exp(level) * unit : problem_.fixed[kPopulation];
    SIRPARS_UNROLL
    for (int k = 0; k < size; ++k) {
      sums.log_population_gradient[k] =
          k == kPopulation ? 1.0 : 0.0 - total_slope[k] * unit;
    }
  }

  // Least squares is linearised in the mean, and counts in its log, where the
  // loss is convex however far a report lies from the curve.
  template <int Size>
  SIRPARS_INLINE void sum_derivatives(Sums<Size>& sums) const {
    const int size = Size > 0 ? Size : size_;
    const bool counts = problem_.is_count();
    const double dispersion = problem_.dispersion;
    SIRPARS_UNROLL
    for (int j = 0; j < size; ++j) {
      sums.gradient[j] = 0.0;
      SIRPARS_UNROLL
      for (int k = 0; k <= j; ++k) sums.curvature[j][k] = 0.0;
    }
    for (std::size_t i = 0; i < length_; ++i) {
      const double y = problem_.y[i];
      const Lanes mean = values_[i] * sums.population;
      Lanes score = mean - y;
      Lanes weight = 1.0;
      Lanes per_slope = sums.population * problem_.factor[i];
      Lanes per_scale = mean;
      if (counts) {
        const Lanes shrink = 1.0 / (mean * dispersion + 1.0);
        score = score * shrink;
        weight = mean * shrink * shrink * (1 + dispersion * y);
        per_slope = problem_.factor[i] / values_[i];
        per_scale = 1.0;
      }
      Lanes row[Sums<Size>::kRoom];
      SIRPARS_UNROLL
      for (int j = 0; j < size; ++j) {
        row[j] = per_scale * sums.log_population_gradient[j];
        if (j != kPopulation) row[j] += slope(i, j) * per_slope;
        sums.gradient[j] += score * row[j];
        const Lanes weighted = weight * row[j];
        SIRPARS_UNROLL
        for (int k = 0; k <= j; ++k) sums.curvature[j][k] += weighted * row[k];
      }
    }
  }

  const Problem& problem_;
  std::size_t length_;
  int size_;
  int passes_;
  std::unique_ptr<Lanes[]> values_;
  std::unique_ptr<LaneJet[]> paths_;
};

struct KernelMaker {
  const Problem& problem;

  template <class Model>
  Kernel* operator()(Model /*model*/) const {
    return new LaneKernel<Model>(problem);
  }
};

}  // namespace sirpars::SIRPARS_ISA

#endif  // SIRPARS_KERNEL_LANE_KERNEL_H_
