"""The cable network: routed, taken as given, priced and checked."""
