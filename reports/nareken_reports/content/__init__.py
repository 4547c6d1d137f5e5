"""What a report says, as blocks that know no format."""
