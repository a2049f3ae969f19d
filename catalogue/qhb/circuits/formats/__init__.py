"""System files, and the exports of other programs."""
