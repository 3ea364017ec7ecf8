"""Pictures of sentences, trees and derivations."""
