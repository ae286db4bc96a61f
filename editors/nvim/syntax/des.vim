" Highlighting for when no tree-sitter parser is built. Each statement is a region.

if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'des'

let s:letter = '[^][:space:]\u00a0\ufeff[,;{}()=|&!."/<>:+*%?-]'
let s:quoted = '"%([^"\\]|\\.)*"?'
let s:name = '%(' . s:letter . '+|' . s:quoted . ')'
let s:operator = '%([=!<>:+-]\=|\.\.|[<>=+*%?-]|/%(/)@!)'
let s:after_operand = '%(' . s:letter . '|[])}"])@4<='
let s:arguments = '\(%([^()]|\(%([^()]|\([^()]*\))*\))*\)'
let s:digits = '\d+%(' . s:letter . '|\s*\.\.@!)@!'

" No word is reserved: before a comma, an index or a dash, a keyword is the source of a transition.
" A keyword takes the spaces after it, so that it does not pass for an operand.
function s:Keyword(words) abort
  return '%(' . a:words . ')%(' . s:letter . '|\s*[,[-])@!\s*'
endfunction

" After these keywords a dash may also be a minus sign, so the arrow has to follow.
function s:KeywordBeforeExpression(words) abort
  return '%(' . a:words . ')%(' . s:letter . '|\s*[,[]|\s*-[^;{]*%(-\>|,\s*%($|//)))@!\s*'
endfunction

" Inside a statement, a word is a keyword only after an operand.
function s:Infix(words) abort
  return '%(' . s:after_operand . '\s+|[])}"]@1<=)%(' . a:words . ')' . s:letter . '@!\s*'
endfunction

function s:Region(group, start, end, contains, options = '') abort
  execute 'syntax region' a:group 'matchgroup=desKeyword start=#\v' . a:start . '#'
        \ 'matchgroup=NONE excludenl end=#\v$|' . a:end . '# contains=@desGap,' . a:contains a:options
endfunction

function s:Statement(group, keywords, contains, options = '') abort
  call s:Region(a:group, s:Keyword(a:keywords), '\ze[;{}]', a:contains, a:options)
endfunction

function s:Brackets(group, open, close, contains) abort
  execute 'syntax region' a:group 'contained matchgroup=desDelimiter start=#\V' . a:open . '# end=#\V' . a:close . '#'
        \ 'matchgroup=NONE excludenl end=#$\|\ze;# contains=@desGap,' . a:contains
endfunction

" Of two matches that start in one place the later wins.
execute 'syntax match desState contained #\v' . s:name . '#'
" A name with arguments is an instance if a dot follows, and otherwise a `let`.
execute 'syntax match desState contained #\v%(' . s:letter . '+|"%([^"\\]|\\.)*")\ze\s*\(# skipwhite nextgroup=desArguments'
execute 'syntax match desPart contained #\v' . s:name . '\ze\s*%(' . s:arguments . '\s*)?\.\.@!# skipwhite nextgroup=desArguments'
syntax match desFunction contained #\v%(abs|min|max|xor|any|all|count|sum)\ze\s*\(# skipwhite nextgroup=desArguments
execute 'syntax match desModel contained #\v' . s:name . '#'
execute 'syntax match desEvent contained #\v' . s:name . '#'
execute 'syntax match desString contained #\v' . s:quoted . '#'
execute 'syntax match desNumber contained #\v' . s:digits . '#'
" In a condition, digits name a state unless an operator beside them needs a number.
execute 'syntax match desOperand contained #\v\d+\ze%(\s*' . s:operator . '|\s+in>)#'
syntax match desDot contained #\.# skipwhite nextgroup=desState
syntax match desOperator contained #[!=*]#
execute 'syntax match desArithmetic contained #\v' . s:operator . '# skipwhite nextgroup=desNumber'
execute 'syntax match desInfix contained #\v' . s:Infix('in|for|if') . '#'
execute 'syntax match desAs contained #\v' . s:Infix('as') . '#'
execute 'syntax match desDo contained #\v' . s:Infix('do') . '#'
execute 'syntax match desWhen contained #\v' . s:Infix('when') . '#'
execute 'syntax match desFor contained #\v' . s:letter . '@4<!for%(\s+' . s:name . '|\s*\()@=%(\s+in\s+%(in\s)@!)@!\s*#'
execute 'syntax match desNotion contained #\v<%(current_state|%(strong_)?%(k|infinite)_step|initial_%(state|final)'
      \ . '|language|joint|separate|anonymity)># skipwhite nextgroup=desNotionArguments'
syntax match desInfinity contained #\<inf\>#

call s:Brackets('desIndices', '[', ']', '@desExpression')
call s:Brackets('desSet', '{', '}', '@desExpression')
call s:Brackets('desArguments', '(', ')', '@desExpression')
call s:Brackets('desNotionArguments', '(', ')', '@desExpression,desInfinity')
syntax cluster desCondition
      \ contains=desState,desPart,desFunction,desOperand,desDot,desOperator,desArithmetic,desInfix,desIndices,desSet
syntax cluster desExpression contains=@desCondition,desNumber,desArguments

" A brace after an operand opens a loop of assignments, which may take several lines.
execute 'syntax region desLoop contained matchgroup=desDelimiter start=#\v' . s:after_operand . '%(<i[nf])@3<!\s*\{# end=#}#'
      \ 'matchgroup=NONE end=#^\ze.*-># contains=@desGap,@desEffect'
syntax cluster desEffect contains=@desExpression,desDo,desFor,desLoop

syntax match desComment #//.*# contains=@Spell
syntax match desDocComment #///.*# contains=@Spell
syntax region desContinued contained matchgroup=desDelimiter start=#,# matchgroup=desOperator start=#||\?\|&#
      \ matchgroup=NONE end=#\ze[^[:space:]/]# contains=desComment,desDocComment
syntax cluster desGap contains=desComment,desDocComment,desContinued

" Of two regions that start in one place the later wins, so the transition comes first.
execute 'syntax region desTransition start=#\v\ze%(' . s:name . '|\{[^{};]*\}\s*[-,])# end=#$\|\ze[;}]#'
      \ 'contains=@desGap,desState,desIndices,desSet,desArrow,desGuard'
syntax region desArrow contained matchgroup=desOperator start=#-# excludenl end=#->\|$\|\ze[;}]#
      \ contains=@desGap,desEvent,desIndices,desSet
call s:Region('desGuard', s:Infix('when|do'), '\ze[;}]', '@desEffect', 'contained')
" A line that starts with `when` or `do` goes on with the transition above, unless it is one itself.
call s:Region('desNextLine', '%(^\s*)@<=%(when|do)%(' . s:letter . '|\s*[,[]|[^;/]*-\>|\s*-[^;{]*,\s*%($|//))@!\s*', '\ze[;}]', '@desEffect')

call s:Region('desEventList', s:Keyword('observable|unobservable|uncontrollable'), '\ze[;}]', 'desEvent,desIndices,desSet')
call s:Region('desObserve', s:Keyword('observe'), '\ze[;}]', 'desEvent,desIndices,desSet,desAs')
call s:Region('desStateList', s:Keyword('states|initial'), '\ze[;}]', 'desState,desIndices,desSet,desOperator')
call s:Region('desConditionList', s:KeywordBeforeExpression('marked|secret|nonsecret'), '\ze[;}]', '@desCondition')
call s:Region('desSecretValue', 'secret\s+value\s+of' . s:letter . '@!\s*', '\ze[;}]', '@desExpression,desWhen')
call s:Region('desDeclaration', s:Keyword('const|var|let'), '\ze[;}]', '@desExpression')
" A brace after an operand opens the block. Any other opens a set.
call s:Region('desControl', '%(' . s:Keyword('for') . '|' . s:KeywordBeforeExpression('if') . ')',
      \ '\ze[;}]|' . s:after_operand . '%(<i[nf])@3<!\ze\s*\{', '@desExpression')
syntax match desKeyword #\velse\ze\s*%(\{|if>)#
call s:Statement('desHeader', 'automaton|system', 'desModel,desOperator,desArguments')
call s:Statement('desImport', 'import', 'desString,desWhichModel')
call s:Statement('desCheck', 'check', 'desNotion,desString,desWhichModel')
call s:Statement('desWhichModel', '<of|<as', 'desModel,desArguments', 'contained')

" The secret of a language check is a model, not a state.
call s:Statement('desLanguageCheck', 'check%(\s+language>)@=', 'desNotion,desString,desWhichModel', 'nextgroup=desLanguageBlock')
call s:Statement('desModelList', 'secret|nonsecret', 'desModel,desArguments', 'contained')
syntax region desLanguageBlock contained start=#{# end=#}# contains=@desGap,desEventList,desObserve,desControl,desModelList,desLanguageBlock

syntax sync minlines=200

highlight default link desKeyword Keyword
highlight default link desInfix desKeyword
highlight default link desAs desKeyword
highlight default link desDo desKeyword
highlight default link desWhen desKeyword
highlight default link desFor desKeyword
highlight default link desNotion Constant
highlight default link desInfinity desNumber
highlight default link desFunction Special
highlight default link desOperand desNumber
highlight default link desArithmetic desOperator
highlight default link desModel Type
highlight default link desPart desModel
highlight default link desState @variable
highlight default link desEvent Function
highlight default link desString String
highlight default link desNumber Number
highlight default link desOperator Operator
highlight default link desDelimiter Delimiter
highlight default link desComment Comment
highlight default link desDocComment SpecialComment
