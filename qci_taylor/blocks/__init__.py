"""Chemistry-free circuits: logic, arithmetic, lookup and state preparation."""
