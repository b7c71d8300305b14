# @package _global_
# Every method on every problem, under the paper's constraint of 2 hops at speed 1.
defaults:
  - override /hydra/launcher: joblib  # a job on each core
hydra:
  sweeper:
    params:
      problem: >-
        chain_paper, chain_paper_delayed, chain_stable, chain_marginal, chain_full,
        chain_unstable, chain_unstable_delayed, chain_unstable_full_delayed, chain_very_unstable,
        mesh, mesh_delayed, case14, case14_delayed, case39
      method: >-
        centralized, constrained_cl, virtually_local, virtually_local_tuned, two_step,
        two_step_low_order, two_step_tuned, two_step_riccati, two_step_riccati_tuned,
        two_step_escalating, two_step_bounded, two_step_nested, two_step_soft, two_step_exact,
        two_step_local, two_step_refined, lqr_truncated, static_refined, two_step_informed,
        two_step_auto, two_step_robust, hinf_refined, robust_refined
