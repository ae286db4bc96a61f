[
  (automaton)
  (system)
  (check)
  (event_list)
  (state_list)
  (condition_list)
  (for_statement)
  (if_statement)
] @fold
