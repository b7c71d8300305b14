# @package _global_
# The collection's methods, on 21 problems whose dynamics others published. The list was fixed
# before any method or bound ran on it, and none is dropped for a bad result. See docs/outside.md.
defaults:
  - override /stress: lost
  - override /hydra/launcher: joblib  # a job on each core
  - _self_
stress:
  level: 0.1
margin: true
critical_loss: false
hydra:
  sweeper:
    params:
      problem: >-
        kundur, kundur_exciter, kundur_speeds, kundur_output, ieee39, ieee39_output, nordic44,
        dis1, dis1_delayed, dis5, dis5_delayed, psm,
        tanks_minimum_phase, tanks_nonminimum_phase, tanks_nonminimum_phase_delayed,
        wood_berry, wood_berry_late, vehicle_string, vehicle_string_output,
        batch_reactor, batch_reactor_state
      method: >-
        constrained_cl, virtually_local, virtually_local_tuned, two_step, two_step_tuned,
        two_step_riccati_tuned, lqr_truncated, static_refined, two_step_local, two_step_informed,
        two_step_refined, one_minute/two_step_auto, one_minute/robust_refined
timeout_s: 120  # for each job, and so for your own method too
plots: false  # `twostep report` draws the figures
