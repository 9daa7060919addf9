blank: ' '
start state: scan
table:
  scan:
    1: {R: q_reject}
    0: {R: q_accept}
  q_reject:
  q_accept:
