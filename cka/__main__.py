from cka.cli import main

main()
