"""The bundled experiments: `kpareto run NAME` finds NAME.yaml here."""
