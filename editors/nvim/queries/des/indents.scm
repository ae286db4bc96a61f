; In the captures of nvim-treesitter.

[
  (block)
  (event_list)
  (state_list)
  (condition_list)
  (observe)
  (constant)
  (transition)
] @indent.begin

(block
  "}" @indent.branch @indent.end)
