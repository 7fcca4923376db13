// The loss and its derivatives, for one lane's width of points at a time.
#ifndef SIRPARS_KERNEL_LANE_KERNEL_H_
#define SIRPARS_KERNEL_LANE_KERNEL_H_

#include "kernel/coordinates.h"
#include "kernel/kernel.h"
#include "number/lanes.h"
#include "observe/loss.h"
#include "observe/trace.h"

namespace sirpars::SIRPARS_ISA {

// Derivatives are summed in columns: one for each free coordinate that shapes
// the path, and a last for the fitted total.
class LaneKernel final : public Kernel {
 public:
  explicit LaneKernel(const Problem& problem)
      : problem_(problem),
        table_(parameter_table(problem)),
        length_(problem.length()),
        size_(problem.size()),
        by_total_(problem.is_free(kPopulation) && !problem.has_imports()) {
    for (int k = 0; k < size_; ++k) {
      if (!problem.is_free(k) || (k == kPopulation && by_total_)) continue;
      coordinate_[shaping_++] = k;
    }
    while (shaping_ < kPathSlopes) coordinate_[shaping_++] = kUnused;
    coordinate_[shaping_] = by_total_ ? kPopulation : kUnused;
    passes_ = (shaping_ + kPathSlopes - 1) / kPathSlopes;
    values_.reset(new Lanes[length_]);
    paths_.reset(new LaneJet[length_ * passes_]);
  }

  void screen(std::vector<Candidate>& candidates) override {
    for (std::size_t i = 0; i < candidates.size(); i += kWidth) {
      screen_lanes(&candidates[i], lanes_used(candidates.size() - i));
    }
  }

  void evaluate(Point* const* points, std::size_t count, double step) override {
    for (std::size_t i = 0; i < count; i += kWidth) {
      evaluate_lanes(points + i, lanes_used(count - i), step);
    }
  }

 private:
  // One pass along the path carries SIR's three derivatives.
  static constexpr int kPathSlopes = 3;
  static constexpr int kUnused = -1;
  static constexpr double kWall = 0.999;
  using LaneJet = Dual<Lanes, kPathSlopes>;

  struct Sums {
    Lanes population;
    Lanes log_population_gradient[kMaxParameters];
    Lanes gradient[kMaxParameters];
    Lanes curvature[kMaxParameters][kMaxParameters];
  };

  static int lanes_used(std::size_t left) {
    return left < kWidth ? static_cast<int>(left) : kWidth;
  }

  static double checked(double loss, double least_susceptible) {
    if (least_susceptible >= 0 && loss < kInfinity) return loss;
    return kInfinity;
  }

  SIRPARS_INLINE const Lanes& slope(std::size_t i, int column) const {
    return paths_[column / kPathSlopes * length_ + i]
        .slope[column % kPathSlopes];
  }

  Lanes given_population(const Lanes* x) const {
    if (problem_.is_free(kPopulation)) return exp(x[kPopulation]);
    return problem_.fixed[kPopulation];
  }

  void screen_lanes(Candidate* candidates, int used) {
    Lanes x[kMaxParameters];
    for (int k = 0; k < size_; ++k) {
      for (int lane = 0; lane < kWidth; ++lane) {
        x[k].v[lane] = candidates[lane < used ? lane : 0].x[k];
      }
    }
    Lanes population = given_population(x);
    to_parameters(problem_, table_, x);
    const Lanes least =
        trace(problem_, unpack(problem_, x), kCoarseStep, values_.get());
    const Lanes total = weigh_values();
    if (by_total_) population = best_population(total);
    const Lanes loss = total_loss(population);
    const Lanes level = log(population * total);
    for (int lane = 0; lane < used; ++lane) {
      candidates[lane].loss = checked(loss.v[lane], least.v[lane]);
      if (by_total_) candidates[lane].x[kPopulation] = level.v[lane];
    }
  }

  // Applies the reports' factors to the values, and returns their sum.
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
    Lanes loss = 0.0;
    for (std::size_t i = 0; i < length_; ++i) {
      loss += loss_of(family, problem_.dispersion_of(i), problem_.y[i],
                      values_[i] * population + kLeastMean);
    }
    return loss;
  }

  // Seeds the columns of a pass. With `abreast` above 1, that many passes lie
  // side by side in the lanes.
  Parameters<LaneJet> seed(const Lanes* x, int pass, int abreast = 1) const {
    LaneJet seeded[kMaxParameters];
    for (int k = 0; k < size_; ++k) seeded[k] = LaneJet(x[k]);
    for (int slot = 0; slot < kPathSlopes; ++slot) {
      for (int lane = 0; lane < kWidth; ++lane) {
        const int column = (pass + lane % abreast) * kPathSlopes + slot;
        if (column >= shaping_ || coordinate_[column] == kUnused) continue;
        seeded[coordinate_[column]].slope[slot].v[lane] = 1;
      }
    }
    to_parameters(problem_, table_, seeded);
    return unpack(problem_, seeded);
  }

  // A lone point is in every lane, so the lanes can share its passes.
  Lanes trace_slopes(const Lanes* x, int used, double step) {
    Lanes least = 0.0;
    const int abreast = used == 1 && passes_ > 1 ? kWidth : 1;
    for (int pass = 0; pass < passes_; pass += abreast) {
      LaneJet* const path = &paths_[pass * length_];
      least = trace(problem_, seed(x, pass, abreast), step, path);
      for (int lane = 1; lane < abreast && pass + lane < passes_; ++lane) {
        for (std::size_t i = 0; i < length_; ++i) {
          LaneJet& copy = path[lane * length_ + i];
          copy.value = path[i].value;
          for (int k = 0; k < kPathSlopes; ++k) {
            copy.slope[k] = path[i].slope[k].v[lane];
          }
        }
      }
    }
    return least;
  }

  void evaluate_lanes(Point* const* points, int used, double step) {
    Lanes x[kMaxParameters];
    for (int k = 0; k < size_; ++k) {
      for (int lane = 0; lane < kWidth; ++lane) {
        x[k].v[lane] = points[lane < used ? lane : 0]->x[k];
      }
    }
    Lanes least = trace_slopes(x, used, step);
    Sums sums;
    scale_path(x, sums);
    if (passes_ == 1) {
      sum_derivatives<kPathSlopes + 1>(sums);
    } else {
      sum_derivatives<0>(sums);
    }
    Lanes loss = total_loss(sums.population);
    if (problem_.discrete && size_ == kFirstExtra && !problem_.has_imports() &&
        any(x[kBeta] > kWall)) {
      least = add_wall(x, loss, sums);
    }
    const Lanes log_population = log(sums.population);
    for (int lane = 0; lane < used; ++lane) {
      points[lane]->loss = checked(loss.v[lane], least.v[lane]);
      points[lane]->log_population = log_population.v[lane];
      write_derivatives(sums, lane, *points[lane]);
    }
  }

  // Those in a fixed coordinate are zero.
  void write_derivatives(const Sums& sums, int lane, Point& point) const {
    for (int j = 0; j < size_; ++j) {
      if (problem_.is_free(j)) continue;
      point.gradient[j] = point.log_population_gradient[j] = 0;
      for (int k = 0; k < size_; ++k) {
        point.curvature[j][k] = point.curvature[k][j] = 0;
      }
    }
    for (int a = 0; a <= shaping_; ++a) {
      const int j = coordinate_[a];
      if (j == kUnused) continue;
      point.gradient[j] = sums.gradient[a].v[lane];
      point.log_population_gradient[j] =
          sums.log_population_gradient[a].v[lane];
      for (int b = 0; b <= a; ++b) {
        const int k = coordinate_[b];
        if (k == kUnused) continue;
        point.curvature[j][k] = point.curvature[k][j] =
            sums.curvature[a][b].v[lane];
      }
    }
  }

  // A daily step cannot infect more people than there are: beta I <= 1. The
  // best curve for a sudden burst lies on that wall, so it is made a stiff
  // penalty, along which a descent can slide. Returns the room left behind it.
  Lanes add_wall(const Lanes* x, Lanes& loss, Sums& sums) const {
    const Parameters<LaneJet> parameters = seed(x, 0);
    Compartments<LaneJet> path(problem_.model, true, parameters,
                               problem_.changes, 1);
    const LaneJet& infectious =
        path.course().state[problem_.layout().infectious];
    LaneJet worst(0.0);
    for (int day = 1; day <= problem_.to.back(); ++day) {
      const LaneJet force = path.course().rates.beta * infectious;
      worst = select(force.value > worst.value, force, worst);
      path.advance(day);
    }
    const Lanes depth = max(worst.value - kWall, 0.0);
    const Lanes stiffness = select(depth > 0.0, loss * 2e3, 0.0);
    loss += stiffness * depth * depth * 0.5;
    for (int a = 0; a < kPathSlopes; ++a) {
      const Lanes weighted = stiffness * worst.slope[a];
      sums.gradient[a] += weighted * depth;
      for (int b = 0; b <= a; ++b) {
        sums.curvature[a][b] += weighted * worst.slope[b];
      }
    }
    return 1.3 - worst.value;
  }

  // N = fitted total / total per head, unless it is given.
  void scale_path(const Lanes* x, Sums& sums) {
    LaneJet totals[kMaxParameters / kPathSlopes];
    for (int pass = 0; pass < passes_; ++pass) {
      LaneJet total(0.0);
      for (std::size_t i = 0; i < length_; ++i) {
        const LaneJet value =
            paths_[pass * length_ + i] * problem_.factor[i] + kLeastMean;
        values_[i] = value.value;
        total = total + value;
      }
      totals[pass] = total;
    }
    const Lanes unit = by_total_ ? 1.0 / totals[0].value : 0.0;
    sums.population = given_population(x);
    if (by_total_) sums.population = sums.population * unit;
    for (int a = 0; a <= shaping_; ++a) {
      sums.log_population_gradient[a] =
          coordinate_[a] == kPopulation || a == shaping_
              ? 1.0
              : 0.0 - totals[a / kPathSlopes].slope[a % kPathSlopes] * unit;
    }
  }

  // Least squares is linearised in the mean, and counts in its log, where the
  // loss is convex however far a report lies from the curve. A known number of
  // columns keeps the sums in registers; 0 stands for any other.
  template <int Columns>
  void sum_derivatives(Sums& sums) const {
    constexpr int kRoom = Columns > 0 ? Columns : kMaxParameters;
    const int columns = Columns > 0 ? Columns : shaping_ + 1;
    const bool counts = problem_.is_count();
    Lanes gradient[kRoom] = {};
    Lanes curvature[kRoom][kRoom] = {};
    for (std::size_t i = 0; i < length_; ++i) {
      const double y = problem_.y[i];
      const Lanes mean = values_[i] * sums.population;
      Lanes score = mean - y;
      Lanes weight = 1.0;
      Lanes per_slope = sums.population * problem_.factor[i];
      Lanes per_scale = mean;
      if (counts) {
        const double dispersion = problem_.dispersion_of(i);
        const Lanes shrink = 1.0 / (mean * dispersion + 1.0);
        score = score * shrink;
        weight = mean * shrink * shrink * (1 + dispersion * y);
        per_slope = problem_.factor[i] / values_[i];
        per_scale = 1.0;
      }
      Lanes row[kRoom];
      SIRPARS_UNROLL_FEW
      for (int a = 0; a < columns; ++a) {
        row[a] = per_scale * sums.log_population_gradient[a];
        if (a + 1 < columns) row[a] += slope(i, a) * per_slope;
        gradient[a] += score * row[a];
        const Lanes weighted = weight * row[a];
        SIRPARS_UNROLL_FEW
        for (int b = 0; b <= a; ++b) curvature[a][b] += weighted * row[b];
      }
    }
    SIRPARS_UNROLL_FEW
    for (int a = 0; a < columns; ++a) {
      sums.gradient[a] = gradient[a];
      SIRPARS_UNROLL_FEW
      for (int b = 0; b <= a; ++b) sums.curvature[a][b] = curvature[a][b];
    }
  }

  const Problem& problem_;
  ParameterTable table_;
  std::size_t length_;
  int size_;
  bool by_total_;  // is N's coordinate the log of the fitted total?
  int coordinate_[kMaxParameters] = {};  // of each column
  int shaping_ = 0;                      // the columns before the last
  int passes_;
  std::unique_ptr<Lanes[]> values_;
  std::unique_ptr<LaneJet[]> paths_;
};

inline Kernel* new_kernel(const Problem& problem) {
  return new LaneKernel(problem);
}

}  // namespace sirpars::SIRPARS_ISA

#endif  // SIRPARS_KERNEL_LANE_KERNEL_H_
