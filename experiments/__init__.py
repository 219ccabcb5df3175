"""The harness behind the `kpareto` command. Its Python modules are private."""
