" Highlighting for when no tree-sitter parser is built. Each statement is a region.

if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'des'

let s:letter = '[^][:space:]\u00a0\ufeff[,;{}()=|&!."/<>-]'
let s:quoted = '"%([^"\\]|\\.)*"?'
let s:name = '%(' . s:letter . '+|' . s:quoted . ')'

" No word is reserved: before a comma or a dash, a keyword is the source of a transition.
function s:Keyword(words) abort
  return '%(' . a:words . ')%(' . s:letter . '|\s*[,-])@!'
endfunction

function s:Statement(group, keywords, contains, options = '') abort
  execute 'syntax region' a:group 'matchgroup=desKeyword start=#\v' . s:Keyword(a:keywords) . '#'
        \ 'matchgroup=NONE excludenl end=#$\|\ze[;{}]# contains=@desGap,' . a:contains a:options
endfunction

execute 'syntax match desState contained #\v' . s:name . '#'
execute 'syntax match desPart contained #\v' . s:name . '\ze\s*\.#'
execute 'syntax match desModel contained #\v' . s:name . '#'
execute 'syntax match desEvent contained #\v' . s:name . '#'
execute 'syntax match desString contained #\v' . s:quoted . '#'
syntax match desNumber contained #\d\+#
syntax match desOperator contained #[!&|=]#
execute 'syntax match desNotion contained #\v<%(current_state|%(strong_)?%(k|infinite)_step|initial_%(state|final)|language)>#'

syntax match desComment #//.*# contains=@Spell
syntax match desDocComment #///.*# contains=@Spell
syntax region desContinued contained matchgroup=desDelimiter start=#,# matchgroup=desOperator start=#||#
      \ matchgroup=NONE end=#\ze[^[:space:]/]# contains=desComment,desDocComment
syntax cluster desGap contains=desComment,desDocComment,desContinued

" Of two regions that start in one place the later wins, so the transition comes first.
execute 'syntax region desTransition start=#\v\ze' . s:name . '# end=#$\|\ze[;{}]# contains=@desGap,desState,desArrow'
syntax region desArrow contained matchgroup=desOperator start=#-# excludenl end=#->\|$\|\ze[;{}]#
      \ contains=@desGap,desEvent

call s:Statement('desEventList', 'observable|unobservable|uncontrollable', 'desEvent')
call s:Statement('desStateList', 'states|initial|marked|secret|nonsecret', 'desState,desPart,desOperator')
call s:Statement('desHeader', 'automaton|system', 'desModel,desOperator')
call s:Statement('desImport', 'import', 'desString,desWhichModel')
call s:Statement('desCheck', 'check', 'desNotion,desNumber,desString,desWhichModel')
call s:Statement('desWhichModel', '<of|<as', 'desModel', 'contained')

" The secret of a language check is a model, not a state.
call s:Statement('desLanguageCheck', 'check%(\s+language>)@=', 'desNotion,desString,desWhichModel', 'nextgroup=desLanguageBlock')
call s:Statement('desModelList', 'secret|nonsecret', 'desModel', 'contained')
syntax region desLanguageBlock contained start=#{# end=#}# contains=@desGap,desEventList,desModelList

syntax sync minlines=200

highlight default link desKeyword Keyword
highlight default link desNotion Constant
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
