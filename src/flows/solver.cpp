#include "flows/solver.h"

#include <cstdint>

#include "flows/dormand-prince.h"
#include "flows/random.h"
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
  std::copy_n(number.slope, std::min(K, slopes.columns() - first),
              slopes[row] + first);
}

// What all the passes of one solution share. With `random`, the slopes carry
// deviations of the path.
struct Request {
  const System& system;
  const Schedule& schedule;
  Values theta;
  double tolerance;
  double growth = 0;  // before time 0
  Values growth_slopes{};
  Random* random = nullptr;
};

// One pass along the path, for the slopes from `first` on.
template <class T>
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
    if (!path_.fault()) read_past();
    while (next_ < count(cuts_) && path_.step(next_stop())) read_step();
    out.fault = path_.fault();
    if (!out.fault) add_up(out);
  }

 private:
  std::vector<T> seeded() const {
    const System& system = request_.system;
    std::vector<T> theta(request_.theta.begin(), request_.theta.end());
    if constexpr (!std::is_same_v<T, double>) {
      const int width = request_.random ? 0 : std::size(theta[0].slope);
      for (int k = 0; k < width && first_ + k < system.size(); ++k) {
        const int p = system.free[first_ + k];
        theta[p].slope[k] = system.parameters[p].scale.slope(theta[p].value);
      }
    }
    return theta;
  }

  T& cell(int reading, int cut) { return cells_[reading * cuts_.size() + cut]; }

  double next_stop() const {
    return request_.random ? std::min(cuts_[next_], path_.time() + 1)
                           : cuts_.back();
  }

  // A delay reaches back before time 0, where each source is taken to have
  // grown at the rate with which the epidemic starts.
  void read_past() {
    T growth;
    set_number(growth, request_.growth, request_.growth_slopes, first_);
    for (; next_ < count(cuts_) && cuts_[next_] <= 1e-9; ++next_) {
      const double end = cuts_[next_];
      const double days = next_ > 0 ? end - cuts_[next_ - 1] : 0;
      for (int r = 0; r < count(readings_); ++r) {
        cell(r, next_) =
            readings_[r].level
                ? path_.first_level(r) * exp(growth * end)
                : path_.first_rate(r) * exp(growth * (end - days / 2)) * days;
      }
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
    if constexpr (std::is_same_v<T, Wide>) {
      if (request_.random) perturb(now - last_time_);
    }
    last_time_ = now;
    next_ = cut;
  }

  // The count along a flow over a short time has the variance of its mean. An
  // epidemic of less than one person is only a way to time the wave to come.
  void perturb(double days) {
    double infected = 0;
    for (const int c : request_.system.infected)
      infected += real(path_.state()[c]);
    if (infected < 0.99 && !request_.system.infected.empty()) return;
    const std::vector<Flow>& flows = request_.system.flows;
    for (int f = 0; f < count(flows); ++f) {
      const double sd =
          std::sqrt(std::max(real(path_.machine().rate(f)) * days, 0.0));
      T shock(0.0);
      for (double& slope : shock.slope) slope = sd * request_.random->sign();
      T* state = path_.state();
      const Flow& flow = flows[f];
      if (flow.source != kNone) state[flow.source] = state[flow.source] - shock;
      if (flow.target != kNone) state[flow.target] = state[flow.target] + shock;
      for (int r = 0; r < count(readings_); ++r) {
        const Indices& members = readings_[r].members;
        if (!readings_[r].level &&
            std::count(members.begin(), members.end(), f)) {
          cell(r, next_) = cell(r, next_) + shock;
        }
      }
    }
    path_.restart();
  }

  void add_up(Solution& out) {
    int row = 0;
    for (const Schedule::Run& run : request_.schedule.reports) {
      T sum(0.0);
      for (int k = 0; k < count(run.weights); ++k) {
        sum = sum + cell(run.reading, run.first + k) * run.weights[k];
      }
      const int share = readings_[run.reading].share;
      if (share != kNone) sum = sum * path_.machine().theta()[share];
      out.mean[row] = real(sum);
      get_slopes(sum, out.slope, row++, first_);
    }
  }

  const Request& request_;
  const std::vector<Reading>& readings_;
  const Values& cuts_;
  int first_;
  DormandPrince<T> path_;
  std::vector<T> cells_;
  int next_ = 0;
  double last_time_ = 0;
};

Solution run_passes(const Request& request, int columns) {
  const int rows = count(request.schedule.reports);
  Solution out{Values(rows), Table(rows, columns), {}};
  if (columns == 0) Pass<double>(request, 0).run(out);
  for (int first = 0; first < columns && !out.fault; first += 8) {
    if (columns - first > 4 || request.random) {
      Pass<Wide>(request, first).run(out);
    } else {
      Pass<Narrow>(request, first).run(out);
    }
  }
  return out;
}

}  // namespace

Solution solve(const System& system, const Schedule& schedule, const Values& x,
               double tolerance, bool with_slopes) {
  Request request{system, schedule, system.theta(x), tolerance};
  if (schedule.cuts[0] < -1e-9 && !system.infected.empty()) {
    request.growth = with_gradient(
        [&](const Values& at) {
          return Threshold(system, system.theta(at), Start::kAsGiven).growth();
        },
        x, with_slopes ? &request.growth_slopes : nullptr);
  }
  return run_passes(request, with_slopes ? system.size() : 0);
}

Solution solve_deviations(const System& system, const Schedule& schedule,
                          const Values& x, int draws) {
  Random random(1);
  Request request{system, schedule, system.theta(x), kCoarse};
  request.random = &random;
  return run_passes(request, draws);
}

}  // namespace sirpars::flows
