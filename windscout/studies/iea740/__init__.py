"""The IEA Wind 740-10-MW reference plants (Kainz et al. 2024), with the prices of a benchmark."""
