# @package _global_
# The methods that matter, on 48 problems from every family. The list of problems was fixed before
# any method ran on the new ones, and none is dropped for a bad result.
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
        chain_paper, chain_paper_delayed, chain_stable, chain_unstable_full_delayed,
        chain_very_unstable, chain_output, chain_long,
        mesh, mesh_delayed, mesh_unstable, mesh_stable_late, mesh_output,
        case14, case14_delayed, case39, case39_output, power_grid_late, power_grid_output,
        platoon_automated, platoon_one_way, platoon_mixed, platoon_long, platoon_output,
        platoon_mixed_output,
        mass_spring_damped, mass_spring_undamped, mass_spring_sparse, mass_spring_pendulums,
        mass_spring_pendulums_delayed, mass_spring_output, mass_spring_pendulums_output,
        thermal_floor, thermal_corridor, thermal_sparse_late, thermal_runaway, thermal_large,
        thermal_output,
        graph_ring, graph_ring_unstable_late, graph_tree, graph_tree_unstable, graph_geometric,
        graph_geometric_large, graph_directed, graph_directed_output,
        three_players_state, three_players, lower_triangular
      method: >-
        constrained_cl, virtually_local, virtually_local_tuned, two_step, two_step_tuned,
        two_step_riccati_tuned, lqr_truncated, static_refined, two_step_local, two_step_informed,
        two_step_refined, two_step_auto, one_minute/robust_refined
timeout_s: 240  # for each job, and so for your own method too
plots: false  # `twostep report` draws the figures
