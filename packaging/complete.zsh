# Types $2 into a shell that has the completions in the folder $1, and prints the line that results.
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell "fpath=(${(q)1} \$fpath); autoload compinit; compinit -u -D; PS1=; print READY\$?"
zpty -r shell line '*READY0*'
# Control-A goes to the start of the line.
zpty -w shell "bindkey -e; print SET\$?"
zpty -r shell line '*SET0*'
zpty -w shell "$2"$'\C-a''print -r -- LINE$? '
zpty -r shell line '*LINE0*'$'\n'
print -r -- ${line##*LINE0 }
zpty -d shell
