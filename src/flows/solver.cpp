#include "flows/solver.h"

#include "flows/compiled-path.h"
#include "flows/dormand-prince.h"
#include "flows/threshold.h"

namespace sirpars::flows {
namespace {

using Narrow = Dual<double, 4>;
using Wide = Dual<double, 8>;

// A value with the slopes from `first` on, as many as the type holds.
void set_number(double& out, double value, const Values& /*slopes*/,
                int /*first*/) {
  out = value;
}
template <int K>
void set_number(Dual<double, K>& out, double value, const Values& slopes,
                int first) {
  out = Dual<double, K>(value);
  for (int k = 0; k < K && first + k < count(slopes); ++k) {
    out.slope[k] = slopes[first + k];
  }
}

void get_slopes(double /*number*/, Table& /*slopes*/, int /*row*/,
                int /*first*/) {}
template <int K>
void get_slopes(const Dual<double, K>& number, Table& slopes, int row,
                int first) {
  double* out = slopes[row] + first;
  const int size = slopes.columns() - first;
  SIRPARS_UNROLL
  for (int k = 0; k < K; ++k) {
    if (k < size) out[k] = number.slope[k];
  }
}

// What all the passes of one solution share.
struct Request {
  const System& system;
  const Schedule& schedule;
  Values theta;
  double tolerance;
  double growth = 0;  // before time 0
  Values growth_slopes{};
};

// One pass along the path, for the slopes from `first` on.
template <template <class> class Path, class T>
class Pass {
 public:
  Pass(const Request& request, int first)
      : request_(request),
        readings_(request.schedule.readings),
        cuts_(request.schedule.cuts),
        first_(first),
        path_(request.system, readings_, seeded(), request.tolerance),
        cells_(readings_.size() * cuts_.size(), T(0.0)) {}

  void run(Solution& out) {
    if (!path_.fault() && request_.system.origin != kNone) read_before_origin();
    if (!path_.fault() && request_.system.origin == kNone) read_past();
    while (next_ < count(cuts_) && path_.step(next_stop())) read_step();
    out.fault = path_.fault();
    if (!out.fault) add_up(out);
  }

 private:
  std::vector<T> seeded() const {
    const System& system = request_.system;
    std::vector<T> theta(request_.theta.begin(), request_.theta.end());
    if constexpr (!std::is_same_v<T, double>) {
      const int width = std::size(theta[0].slope);
      for (int k = 0; k < width && first_ + k < system.size(); ++k) {
        const int p = system.free[first_ + k];
        theta[p].slope[k] = system.parameters[p].scale.slope(theta[p].value);
      }
    }
    return theta;
  }

  T& cell(int reading, int cut) { return cells_[reading * cuts_.size() + cut]; }

  double next_stop() const {
    return path_.is_dense() ? cuts_.back() : cuts_[next_];
  }

  bool is_uninfected(const Reading& level) const {
    const int first = level.members.at(0);
    return request_.system.home.at(first) == first;
  }

  // A delay reaches back before time 0, where each source of the infected is
  // taken to have grown at the rate with which the epidemic starts.
  void read_past() {
    T growth;
    set_number(growth, request_.growth, request_.growth_slopes, first_);
    for (; next_ < count(cuts_) && cuts_[next_] <= 1e-9; ++next_) {
      const double end = cuts_[next_];
      const double days = next_ > 0 ? end - cuts_[next_ - 1] : 0;
      // Simpson's rule, or Euler's for daily steps.
      const T start = exp(growth * (end - days));
      const T middle = exp(growth * (end - days / 2));
      const T level = exp(growth * end);
      const T mean = is_discrete(request_.system)
                         ? start
                         : (start + middle * 4.0 + level) * (1.0 / 6);
      for (int r = 0; r < count(readings_); ++r) {
        const Reading& reading = readings_[r];
        cell(r, next_) = !reading.level ? path_.first_rate(r) * mean * days
                         : is_uninfected(reading)
                             ? path_.first_level(r)
                             : path_.first_level(r) * level;
      }
    }
  }

  // Nothing happens before an origin that is estimated. The path starts at its
  // value, so a later origin takes from the first flows.
  void read_before_origin() {
    const T start = request_.system.start(path_.machine().theta());
    const T later = start + -real(start);
    while (next_ < count(cuts_) && cuts_[next_] <= real(start)) ++next_;
    for (int r = 0; r < count(readings_); ++r) {
      const T lost = path_.first_rate(r) * later;
      if (!readings_[r].level) {
        if (next_ < count(cuts_)) cell(r, next_) = lost * -1.0;
        continue;
      }
      for (int k = 0; k < next_; ++k) cell(r, k) = path_.first_level(r) + lost;
    }
  }

  void read_step() {
    const double now = path_.time();
    int cut = next_;
    for (int r = 0; r < count(readings_); ++r) {
      const bool level = readings_[r].level;
      T counted(0.0);
      for (cut = next_; cut < count(cuts_) && cuts_[cut] <= now; ++cut) {
        const T source = path_.source_at(r, cuts_[cut]);
        cell(r, cut) = level ? source : cell(r, cut) + (source - counted);
        counted = source;
      }
      if (!level && cut < count(cuts_)) {
        cell(r, cut) = cell(r, cut) + (path_.source_at(r, now) - counted);
      }
    }
    next_ = cut;
  }

  void add_up(Solution& out) {
    std::vector<T> multipliers;
    multipliers.reserve(readings_.size());
    for (const Reading& reading : readings_) {
      multipliers.push_back(reading.multiplier(path_.machine().theta()));
    }
    int row = 0;
    for (const Schedule::Run& run : request_.schedule.reports) {
      const double* weights = request_.schedule.weights_of(run);
      const T* cells = cells_.data() + run.reading * cuts_.size() + run.first;
      T sum(0.0);
      for (int k = 0; k < run.size; ++k) sum = sum + cells[k] * weights[k];
      sum = sum * multipliers[run.reading];
      out.mean[row] = real(sum);
      get_slopes(sum, out.slope, row++, first_);
    }
  }

  const Request& request_;
  const std::vector<Reading>& readings_;
  const Values& cuts_;
  int first_;
  Path<T> path_;
  std::vector<T> cells_;
  int next_ = 0;
};

Solution run_passes(const Request& request, int columns) {
  const int rows = count(request.schedule.reports);
  Solution out{Values(rows), Table(rows, columns), {}};
  if (request.system.compiled) {
    if (columns == 0) Pass<CompiledPath, double>(request, 0).run(out);
    for (int first = 0; first < columns && !out.fault; first += 4) {
      Pass<CompiledPath, Narrow>(request, first).run(out);
    }
    return out;
  }
  if (columns == 0) Pass<DormandPrince, double>(request, 0).run(out);
  for (int first = 0; first < columns && !out.fault; first += 8) {
    if (columns - first > 4) {
      Pass<DormandPrince, Wide>(request, first).run(out);
    } else {
      Pass<DormandPrince, Narrow>(request, first).run(out);
    }
  }
  return out;
}

// The rate of growth before time 0, over `days`. Imported cases keep an
// epidemic level, and the past is at most exp(100) times the present.
double past_growth(const System& system, const Values& x, double days) {
  if (system.compiled && system.compiled->form.has_imports()) return 0;
  const double rate =
      Threshold(system, system.theta(x), Start::kAsGiven).growth();
  return std::fmax(is_discrete(system) ? std::log1p(rate) : rate, -100 / days);
}

}  // namespace

Solution solve(const System& system, const Schedule& schedule, const Values& x,
               double tolerance, bool with_slopes) {
  Request request{system, schedule, system.theta(x), tolerance};
  if (schedule.cuts[0] < -1e-9 && !system.infected.empty() &&
      !system.level_past) {
    request.growth = with_gradient(
        [&](const Values& at) {
          return past_growth(system, at, -schedule.cuts[0]);
        },
        x, with_slopes ? &request.growth_slopes : nullptr);
  }
  return run_passes(request, with_slopes ? system.size() : 0);
}

}  // namespace sirpars::flows
