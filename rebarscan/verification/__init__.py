"""From scans of a ground pin, or of one bar several times, to a record of how far a scanner can be trusted."""

from rebarscan.verification.record import Verification, verification_files, verify

__all__ = ["Verification", "verification_files", "verify"]
