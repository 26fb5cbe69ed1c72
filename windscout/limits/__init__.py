"""What a layout must meet, besides its distances."""
