# A script: fills the man page's template with the program's own help, so that they cannot differ.
# It also keeps that help for jobs/submit.sh, since the program may not run on a login node.
execute_process(COMMAND ${PROGRAM} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
file(WRITE ${HELP} "${help}")
string(REPLACE "-" "\\-" help "${help}")
string(STRIP "${help}" help)
configure_file(${TEMPLATE} ${PAGE} @ONLY)
