# Completion of tandem for bash: eval "$(tandem completion bash)"
_tandem() {
	local line
	COMPREPLY=()
	{
		read -r line
		if [[ $line == files ]]; then
			compopt -o filenames 2>/dev/null # the bash of macOS has no compopt
			while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen -f -- "$2")
		fi
		while IFS= read -r line; do COMPREPLY+=("${line%%$'\t'*}"); done
	} < <(tandem __complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -F _tandem tandem
