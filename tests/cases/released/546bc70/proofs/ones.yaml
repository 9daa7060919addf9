blank: ' '
start state: scan
table:
  scan:
    1: R
    ' ': {L: accept}
  accept:
