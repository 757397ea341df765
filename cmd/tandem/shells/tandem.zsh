#compdef tandem
# Completion of tandem for zsh, after compinit: eval "$(tandem completion zsh)"
_tandem() {
	local -a lines candidates
	lines=("${(@f)$(tandem __complete "${(@Q)words[2,CURRENT]}" 2>/dev/null)}")
	candidates=("${(@)lines[2,-1]/$'\t'/:}")
	(( $#lines > 1 )) && _describe tandem candidates
	if [[ $lines[1] == files ]]; then
		compset -P '--*='
		_files
	fi
	return 0
}
if [[ $funcstack[1] == _tandem ]]; then
	_tandem
else
	compdef _tandem tandem
fi
