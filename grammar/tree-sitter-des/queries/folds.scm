[
  (automaton)
  (system)
  (check)
  (event_list)
  (state_list)
  (override)
] @fold
