"""The overlap loss, its gradient and its descent, behind the protocol in `backend`."""
