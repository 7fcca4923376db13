#include "glue-flows.h"
#include "glue-problem.h"

namespace sirpars::flows {

using Rcpp::List;

namespace {

// The columns are `verdict_columns` in R/flows-terms.R.
SEXP wrap_verdicts(const std::vector<Verdict>& verdicts,
                   const std::vector<Term>& terms) {
  Table out(count(verdicts), 12);
  for (int k = 0; k < out.rows(); ++k) {
    const Verdict& one = verdicts[k];
    const Scale& scale = terms[k].scale;
    const double value = scale.value(one.at);
    const Values row{value,
                     scale.value(one.ends[0].at),
                     scale.value(one.ends[1].at),
                     static_cast<double>(one.ends[0].kind),
                     static_cast<double>(one.ends[1].kind),
                     std::sqrt(one.variance) * scale.slope(value),
                     one.held ? 1.0 : 0.0,
                     one.joint_variance,
                     one.prior_variance,
                     one.data_variance,
                     one.prior_shift,
                     is_closed(one.ends) ? 1.0 : 0.0};
    std::copy(row.begin(), row.end(), out[k]);
  }
  return wrap_table(out);
}

List wrap_series(const Job& job) {
  const Values mean = job.likelihood.finest(job.x()).mean;
  List out;
  for (int s = 0; s < count(job.problem.reports); ++s) {
    const Reports& one = job.likelihood.reports()[s];
    out.push_back(
        Record()
            .put("fitted", job.likelihood.expected(s, mean))
            .put("dispersion", one.dispersion)
            .put("effects", one.has_weekday
                                ? Values(one.weekday.begin(), one.weekday.end())
                                : Values())
            .list());
  }
  return out;
}

}  // namespace

Values wrap_fault(const Fault& fault) {
  return {static_cast<double>(fault.kind), fault.index + 1.0, fault.time};
}

List wrap_findings(const Assessment& found, const Problem& problem) {
  Values p_values;
  Values sizes;
  for (const Misfit& misfit : found.misfits) {
    p_values.push_back(p_value(misfit.test));
    sizes.push_back(misfit.size);
  }
  Values waves;
  Values missed;
  for (const Waves& one : found.waves) {
    waves.push_back(one.count);
    missed.push_back(one.missed);
  }
  return Record()
      .put("waves", waves)
      .put("missed_waves", missed)
      .put("on_bound", found.on_bound)
      .put("rival",
           found.rival.empty() ? Values() : problem.system.theta(found.rival))
      .put("verdicts", wrap_verdicts(found.verdicts, problem.terms))
      .put("conflicts", found.conflicts)
      .put("misfit_p", p_values)
      .put("misfit_size", sizes)
      .put("idle", Values(found.idle.begin(), found.idle.end()))
      .put("peak_seen", found.peak_seen ? 1.0 : 0.0)
      .put("correlated", found.correlated_probability)
      .put("inflation", found.inflation)
      .put("bettered", found.better.empty() ? 0.0 : 1.0)
      .list();
}

List wrap_job(const Job& job) {
  const System& system = job.problem.system;
  Record out;
  out.put("fault", wrap_fault(job.estimate.best.obstacle));
  if (!job.found()) return out.list();
  List others;
  for (const Values& x : job.estimate.others) others.push_back(system.theta(x));
  List contrasts;
  for (const Prior& one : job.problem.priors) {
    if (one.term.kind != Term::Kind::kContrast) continue;
    contrasts.push_back(Record()
                            .put("weights", one.term.weights)
                            .put("centre", one.centre)
                            .put("inflation", one.inflation)
                            .list());
  }
  out.put("theta", system.theta(job.x()))
      .put("converged", job.estimate.best.converged ? 1.0 : 0.0)
      .put("series", wrap_series(job))
      .put("others", others)
      .put("contrasts", contrasts);
  if (job.assessment)
    out.put("assessment", wrap_findings(*job.assessment, job.problem));
  return out.list();
}

}  // namespace sirpars::flows
